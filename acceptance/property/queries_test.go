package property

import (
	"flag"
	"net/http"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

var seeds = flag.Uint64("seeds", 60, "how many random queries each property test sends")

var (
	manyCalls = gt.Setting("GATEWAY_MAX_CALLS", "5000")
	noShare   = gt.Setting("GATEWAY_CUSTOMER_SHARE", "0")
)

func TestRandomQueriesAgreeWithTheBooks(t *testing.T) {
	for i, c := range []struct {
		name             string
		customer, hiding bool
		options          []gt.Option
	}{
		{name: "staff"},
		{name: "customer", customer: true},
		{name: "no list expansions", options: []gt.Option{gt.Setting("ZUORA_EXPAND_LISTS", "false")}},
		{name: "odd tenant", options: []gt.Option{gt.Tenant(sandbox.Options{
			IgnoreUnknownFields: true, IgnoreBatchSize: true, OmitEmptyExpansions: true, NoZOQL: []string{"Usage"},
			OmitExpansions: []string{"account", "billto", "invoice", "rateplancharges", "paymentapplications"},
		})}},
		{name: "customer with drafts hidden", customer: true, hiding: true, options: []gt.Option{
			gt.Setting("GATEWAY_CUSTOMER_HIDE", "drafts,unreleased"), gt.Setting("GATEWAY_CACHE_TTL", "1h"),
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			env := gt.StartParallel(t, append(c.options, gt.SignIn(), gt.NoRateLimit, noShare, manyCalls, gt.OpenRegion)...)
			b := booksOf(env)
			for seed := range *seeds {
				g := newGenerator(b, seed, uint64(i))
				judge := g.judge(t, env, c.customer)
				judge.hiding = c.hiding
				roots := g.query()
				judge.run(g.document(roots), roots)
				// Twice more, each time going on from any one of the edges seen, in either direction.
				for i := 0; i < 2 && len(judge.cursors) > 0; i++ {
					g.goOn(oneOf(g, judge.cursors...))
					judge.run(g.document(roots), roots)
				}
			}
		})
	}
}

func (g *generator) judge(t *testing.T, env *gt.Env, customer bool) *judge {
	if customer {
		return customerJudge(t, env, g.books, oneOf(g, g.books.favoured...), g.row(catalog.Named("Account"))["id"].(string))
	}
	return &judge{t: t, env: env, books: g.books, token: env.StaffKey}
}

func (g *generator) goOn(from seenCursor) {
	list := from.list
	if !list.canGoBackward(from.object) {
		list.after = &from.resumption
		return
	}
	if list.backward = g.IntN(2) == 0; list.backward == (g.IntN(4) > 0) {
		list.before = &from.resumption
	} else {
		list.after = &from.resumption
	}
}

// Whatever Zuora refuses, once or always, each field is right or has a coded error. A passing event leaves no trace.
func TestRandomQueriesSurviveRefusals(t *testing.T) {
	t.Parallel()
	b := booksOf(gt.Start(t))
	for seed := range *seeds {
		env := gt.Start(t, gt.SignIn(), gt.NoRateLimit, noShare, manyCalls, gt.OpenRegion)
		g := newGenerator(b, seed, 100)
		judge := g.judge(t, env, g.IntN(3) == 0)
		roots := g.query()
		query := g.document(roots)
		// The first run may teach the gateway of custom fields that the tenant really lacks.
		judge.run(query, roots)
		judge.run(query, roots)
		usual := gt.CallsMade(env)
		if len(usual) == 0 {
			env.Stop()
			continue
		}

		refusal := oneOf(g,
			sandbox.Reply(400, `{"error":{"code":"invalid","message":"Invalid input"}}`),
			sandbox.Reply(403, `{"error":{"code":"denied","message":"No access to account"}}`),
			sandbox.Reply(404, `{"error":{"code":"not_found","message":"Not found"}}`),
			sandbox.Reply(409, `{"reasons":[{"code":50000050,"message":"Could not lock the account"}]}`))
		words := strings.FieldsFunc(oneOf(g, usual...), func(r rune) bool { return !unicode.IsLetter(r) && r != '-' })
		word := oneOf(g, words...)
		always := g.IntN(2) == 0
		fault := func(w http.ResponseWriter, r *http.Request) bool {
			// A 404 for a bare id is Zuora's word that there is no such row.
			bare := strings.Count(r.URL.Path, "/") > 2 && !r.URL.Query().Has("expand[]")
			return !bare && strings.Contains(r.URL.String(), word) && refusal(w, r)
		}
		if env.Tenant.SetFault(sandbox.Times(1, fault)); always {
			env.Tenant.SetFault(fault)
		}
		judge.lenient = true
		judge.run(query, roots)

		env.Tenant.SetFault(nil)
		judge.lenient = false
		if judge.run(query, roots); !always {
			require.Equal(t, usual, gt.CallsMade(env), "after one refusal of %q:\n%s", word, query)
		}
		env.Stop()
	}
}
