package httpapi

import (
	"context"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/internal/bytelru"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora"
)

const (
	// maxAnswerBytes keeps one large answer from pushing out many others.
	maxAnswerBytes = 128 << 10
	// What an answer and each of its warnings cost beyond their text.
	answerOverhead, warningOverhead = 512, 256
)

// Answers keeps answers that were made from the cache alone, so that a repeated request is not planned, decoded and written again.
// It has no rules of its own on age or changes: an answer stands only while the cache would give the same replies.
type Answers struct {
	client *zuora.Client
	kept   *bytelru.Cache[answerKey, *keptAnswer]
}

// answerKey is all of a request that its answer depends on.
type answerKey struct {
	staff, strict      bool
	accounts, question string
}

// keptAnswer is shared between requests, and never changes.
type keptAnswer struct {
	result  resolvers.Result
	receipt *zuora.Receipt
}

// NewAnswers returns a store of so many bytes, for an engine that reads through the client.
func NewAnswers(client *zuora.Client, maxBytes int64) *Answers {
	return &Answers{client, bytelru.New[answerKey, *keptAnswer](maxBytes)}
}

// answer returns what execute would. scope is the context's, and has its Question.
func (a *Answers) answer(ctx context.Context, scope *zuora.Scope, request resolvers.Request, execute ExecuteFunc) (result resolvers.Result, reused bool) {
	if a == nil {
		return execute(ctx, request), false
	}
	key := answerKey{request.Caller.Staff, request.Strict, strings.Join(request.Caller.AccountIDs, ","), scope.Question}
	if kept, found := a.kept.Get(key); found && kept.result.HoldsAt(time.Now()) && a.client.Redeem(ctx, kept.receipt) {
		if !request.Memory.Take(int64(len(kept.result.Data))) { // for the copy that is sent
			return resolvers.Result{Errors: gqlerror.List{request.Memory.Refusal().GraphQL(false)}}, false
		}
		return kept.result, true
	}
	scope.Receipt = new(zuora.Receipt)
	result = execute(ctx, request)
	repeatable := scope.Receipt.Complete() && result.HoldsAt(time.Now()) && ctx.Err() == nil
	if repeatable && len(result.Data) <= maxAnswerBytes {
		kept := &keptAnswer{result.Clone(), scope.Receipt}
		a.kept.Add(key, kept, kept.bytes()+int64(len(key.accounts)))
	}
	return result, false
}

func (k *keptAnswer) bytes() int64 {
	bytes := answerOverhead + cap(k.result.Data) + len(k.result.OperationName)
	for _, w := range k.result.Warnings {
		bytes += warningOverhead + len(w.Message) + len(strings.Join(w.Path, ""))
	}
	return int64(bytes) + k.receipt.Bytes()
}
