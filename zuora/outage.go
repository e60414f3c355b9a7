package zuora

import (
	"context"
	"time"

	"zuora-graphql/zuora/internal/governor"
)

// checkPatience is how long Zuora may take over one id before that counts as an outage.
const checkPatience = 4 * time.Second

// checkRoutes are lists that every tenant has. There are two so that one broken object is no outage.
var checkRoutes = [...]string{"accounts", "products"}

// startOutageCheck asks for the least that Zuora can be asked. Any answer, a refusal too, shows that it is up.
func (c *Client) startOutageCheck(done func(failed bool)) {
	var failed bool
	c.background(func() error {
		ctx, cancel := context.WithTimeout(WithCause(c.life, "outage check"), checkPatience)
		defer cancel()
		deadline, _ := ctx.Deadline()
		for _, route := range checkRoutes {
			r, err := c.listRequest(Query{Path: route, Fields: []string{"id"}, PageSize: 1})
			if err != nil {
				return err
			}
			f := &flight{request: r, asker: ctx, scope: &Scope{}, owner: governor.Urgent, ctx: ctx}
			f.deadline.Store(&deadline)
			_, _, err = c.attempt(f, false)
			if failed = natureOf(err) == passing; !failed || ctx.Err() != nil {
				break
			}
		}
		return nil
	}, func(err error) { done(failed && err == nil && c.life.Err() == nil) })
}

func (f *flight) isOutageCheck() bool { return f.owner == governor.Urgent }

func (c *Client) logOutage(open bool) {
	if open {
		c.config.Log.Error().Msg("Zuora is not answering; calls fail fast until it does")
	} else {
		c.config.Log.Info().Msg("Zuora is answering again")
	}
}
