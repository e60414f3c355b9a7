package pipeline

import (
	"context"
	"time"

	"zuora-graphql/zuora/internal/governor"
)

// checkTimeout is how long Zuora may take over one id before that counts as an outage.
const checkTimeout = 4 * time.Second

// startOutageCheck makes the checks until one is answered. Any answer, a refusal too, shows that it is up.
func (p *Pipeline) startOutageCheck(done func(failed bool)) {
	var failed bool
	p.background(func() error {
		ctx, cancel := context.WithTimeout(p.life, checkTimeout)
		defer cancel()
		for _, r := range p.OutageChecks {
			t := newTask(caller{values: ctx, Options: Options{Scope: &Scope{}, Cause: "outage check"}}, r)
			t.ctx, t.owner = ctx, governor.Urgent
			_, err := p.attempt(t)
			if failed = classOf(err) == transient; !failed || ctx.Err() != nil {
				break
			}
		}
		return nil
	}, func(err error) { done(failed && err == nil && p.life.Err() == nil) })
}

func (t *task) isOutageCheck() bool { return t.owner == governor.Urgent }

func (p *Pipeline) logOutage(open bool) {
	if open {
		p.config.Log.Error().Msg("Zuora is not answering; calls fail fast until it does")
	} else {
		p.config.Log.Info().Msg("Zuora is answering again")
	}
}
