package property

import (
	"flag"
	"fmt"
	"hash/crc32"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

var seeds = flag.Int("seeds", 60, "how many random queries each property test sends")

// unhurried takes away every limit but those that a test sets after it. All replicas open each other's cursors.
var unhurried = []gt.Option{
	gt.NoRateLimit, gt.OpenRegion, gt.Setting("GATEWAY_CUSTOMER_SHARE", "0"), maxCalls(5000), gt.Setting("ZUORA_TIMEZONE", sandbox.TimeZone),
	gt.Setting("GATEWAY_REQUEST_TIMEOUT", "5m"), gt.Setting("GATEWAY_MAX_ROWS", "1000000"), gt.Setting("GATEWAY_SEALING_KEYS", strings.Repeat("test", 10)),
}

func maxCalls(calls int) gt.Option { return gt.Setting("GATEWAY_MAX_CALLS", fmt.Sprint(calls)) }

// setup is a tenant, a gateway and a kind of caller.
type setup struct {
	name             string
	rough            bool
	customer, hiding bool
	tenant           sandbox.Options
	options          []gt.Option
}

var (
	unexpanded = []gt.Option{gt.Setting("ZUORA_EXPAND_LISTS", "false")}
	oddTenant  = sandbox.Options{
		IgnoreUnknownFields: true, IgnoreBatchSize: true, OmitEmptyExpansions: true, NoZOQL: []string{"Usage"},
		OmitExpansions: []string{"account", "billto", "invoice", "rateplancharges", "paymentapplications"},
	}
)

func (s setup) start(t *testing.T, rows tables) *gt.Env {
	s.tenant.Empty = rows != nil
	options := slices.Concat([]gt.Option{gt.Tenant(s.tenant), gt.SignIn()}, unhurried, s.options)
	if s.hiding {
		options = append(options, gt.Setting("GATEWAY_CUSTOMER_HIDE", "drafts,unreleased"))
	}
	env := gt.Start(t, options...)
	rows.putIn(env)
	return env
}

// seedsPerTenant is how many queries a tenant serves before the next is roughened.
const seedsPerTenant = 30

// eachSeed runs a subtest for each setup, tenant and seed, so that -run can name one.
func eachSeed(t *testing.T, setups []setup, test func(*generator, *judge, setup)) {
	t.Parallel()
	for _, s := range setups {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			stream, count := uint64(crc32.ChecksumIEEE([]byte(t.Name()))), *seeds
			if !s.rough {
				count /= 2 // the whole company takes longer
			}
			for from := 0; from < count; from += seedsPerTenant {
				t.Run(fmt.Sprint("from", from), func(t *testing.T) { s.run(t, stream, from, min(count, from+seedsPerTenant), test) })
			}
		})
	}
}

func (s setup) run(t *testing.T, stream uint64, from, until int, test func(*generator, *judge, setup)) {
	var rows tables
	if s.rough {
		rows = roughTables(stream + uint64(from))
	}
	env := s.start(t, rows)
	b := booksOf(env)
	for seed := from; seed < until; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g, j := newGenerator(b, uint64(seed), stream), &judge{t: t, env: env, books: b, token: env.StaffKey}
			if s.customer {
				g.accounts = []string{oneOf(g, b.favoured...), g.row(catalog.Named("Account"))["id"].(string)}
				j = customerJudge(t, env, b, g.accounts...)
			}
			j.hiding = s.hiding
			test(g, j, s)
		})
	}
}

func TestRandomQueriesAgreeWithTheBooks(t *testing.T) {
	eachSeed(t, []setup{
		{name: "staff"},
		{name: "customer", customer: true},
		{name: "rough", rough: true},
		{name: "unexpanded", rough: true, options: unexpanded},
		{name: "odd", rough: true, tenant: oddTenant},
		{name: "hiding", rough: true, customer: true, hiding: true, options: []gt.Option{cached}},
	}, func(g *generator, j *judge, _ setup) {
		roots := g.query()
		j.run(g.document(roots), roots)
		// Twice more, each time going on from any one of the cursors seen.
		for i := 0; i < 2 && len(j.cursors) > 0; i++ {
			g.goOn(oneOf(g, j.cursors...))
			j.run(g.document(roots), roots)
		}
	})
}

// The first reply comes from Zuora, the second from cached calls, and the third may be the second as it was kept.
func TestRandomQueriesGetTheSameFromTheCache(t *testing.T) {
	eachSeed(t, []setup{
		{name: "staff", rough: true, options: []gt.Option{cached}},
		{name: "customer", rough: true, customer: true, options: []gt.Option{cached, gt.Setting("GATEWAY_CACHE_STALE", "1h")}},
	}, func(g *generator, j *judge, _ setup) {
		roots := g.query()
		query := g.document(roots)
		j.run(query, roots)
		j.run(query, roots)
		second := j.reply
		j.run(query, roots)
		require.Equal(j.t, second.Extensions["warnings"], j.reply.Extensions["warnings"], query)
		require.Equal(j.t, gt.At(second.Extensions, "cost.actualRows"), gt.At(j.reply.Extensions, "cost.actualRows"), query)
	})
}

// With few calls each field is right, or is an error, or is a short page that says so and leads on to the rest.
func TestRandomQueriesRunOutOfCallsOpenly(t *testing.T) {
	eachSeed(t, []setup{
		{name: "staff"},
		{name: "odd", rough: true, tenant: oddTenant},
		{name: "hiding", rough: true, customer: true, hiding: true, options: unexpanded},
	}, func(g *generator, j *judge, _ setup) {
		roomy, tight := j.env, j.env.Replica(maxCalls(oneOf(g, 2, 3, 4, 6, 9, 14, 24)))
		defer tight.Stop()
		roots := g.query()
		for i := range 4 {
			if j.env, j.excuses = tight, []string{outOfCalls}; i == 3 {
				j.env, j.excuses = roomy, nil
			}
			j.run(g.document(roots), roots)
			short := slices.DeleteFunc(slices.Clone(j.cursors), func(c seenCursor) bool { return !c.short })
			switch {
			case len(short) > 0:
				g.goOn(oneOf(g, short...))
			case i == 0 && len(j.cursors) > 0:
				g.goOn(oneOf(g, j.cursors...))
			default:
				return
			}
		}
	})
}

var cursorText = regexp.MustCompile(`"(cursor|endCursor)":"[^"]*"`)

// alone starts a gateway on a tenant that has only the rows which the judge's customer may see.
func (j *judge) alone(s setup) *gt.Env {
	own := tables{}
	for o, rows := range j.books.Rows {
		own[o] = gt.RowsThat(rows, func(row sandbox.Row) bool { return j.sees(o, row) })
	}
	// A subscription's lists span its versions, though some of those were another account's.
	subscriptions := catalog.Named("ZuoraSubscription")
	own[subscriptions] = j.books.versions(own[subscriptions]...)
	return s.start(j.t, own)
}

// The same query gets the same data, errors and warnings from a tenant that has no other account.
func TestRandomQueriesOfACustomerRestOnTheirOwnRowsAlone(t *testing.T) {
	eachSeed(t, []setup{{name: "rough", rough: true, customer: true}}, func(g *generator, j *judge, s setup) {
		alone := j.alone(s)
		defer alone.Stop()
		roots := g.query()
		j.run(g.document(roots), roots)
		reply := alone.Query(j.query, gt.Bearer(alone.CustomerToken(j.accounts...)))
		require.Equal(j.t, cursorText.ReplaceAllString(string(reply.Data), ""), cursorText.ReplaceAllString(string(j.reply.Data), ""), j.query)
		require.ElementsMatch(j.t, reply.Codes(), j.reply.Codes(), j.query)
		require.Equal(j.t, reply.Warnings(), j.reply.Warnings(), j.query)
	})
}

// Whatever Zuora refuses, once or always, each field is right or has a coded error. A passing event leaves no trace.
func TestRandomQueriesSurviveRefusals(t *testing.T) {
	eachSeed(t, []setup{{name: "staff", rough: true}, {name: "customer", rough: true, customer: true}}, func(g *generator, j *judge, _ setup) {
		env := j.env.Replica()
		defer env.Stop()
		defer env.Tenant.SetFault(nil)
		j.env = env
		roots := g.query()
		query := g.document(roots)
		// The first run may teach the gateway of custom fields that the tenant really lacks.
		j.run(query, roots)
		j.run(query, roots)
		usual := gt.CallsMade(env)
		if len(usual) == 0 {
			return
		}

		refusal := oneOf(g,
			sandbox.Reply(400, `{"error":{"code":"invalid","message":"Invalid input"}}`),
			sandbox.Reply(403, `{"error":{"code":"denied","message":"No access to account"}}`),
			sandbox.Reply(404, `{"error":{"code":"not_found","message":"Not found"}}`),
			sandbox.Reply(409, `{"reasons":[{"code":50000050,"message":"Could not lock the account"}]}`))
		words := strings.FieldsFunc(oneOf(g, usual...), func(r rune) bool { return !unicode.IsLetter(r) && r != '-' })
		// The second word names the route.
		word := oneOf(g, words[1], oneOf(g, words...))
		always := g.oneIn(2)
		fault := func(w http.ResponseWriter, r *http.Request) bool {
			// A 404 for a bare id is Zuora's word that there is no such row.
			bare := strings.Count(r.URL.Path, "/") > 2 && strings.HasPrefix(r.URL.Path, "/object-query") && !r.URL.Query().Has("expand[]")
			return !bare && strings.Contains(r.URL.String(), word) && refusal(w, r)
		}
		if env.Tenant.SetFault(sandbox.Times(1, fault)); always {
			env.Tenant.SetFault(fault)
		}
		j.t.Logf("refusing %q, always: %v", word, always)
		j.excuses = []string{"UPSTREAM_ERROR", "UPSTREAM_UNAVAILABLE", "CURSOR_EXPIRED"}
		j.run(query, roots)

		env.Tenant.SetFault(nil)
		j.excuses = nil
		if j.run(query, roots); !always {
			require.Equal(j.t, usual, gt.CallsMade(env), "after one refusal:\n%s", query)
		}
	})
}
