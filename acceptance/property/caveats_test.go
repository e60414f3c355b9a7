package property

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/access"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// settler is an argument that says which rows are meant, and the warning that its absence calls for.
type settler struct {
	name        catalog.ScopeArgument
	value, code string
	// tells are the fields that would show the difference on a page.
	tells []string
}

func (s settler) String() string { return string(s.name) + ": " + s.value + " " }

func settlersOf(o *catalog.Object, under *catalog.Relation) []settler {
	all := []settler{
		{catalog.ArgInEffect, "true", "NOT_IN_EFFECT", []string{"status", "itemState", "state", "paymentApplicationStatus", "reversed", "reverted"}},
		{catalog.ArgVersions, "LATEST", "OTHER_VERSIONS", []string{"isLatestVersion"}},
		{catalog.ArgAllVersions, "true", "OTHER_VERSIONS", nil},
		{catalog.ArgActiveOn, gt.Literal(today()), "NOT_IN_FORCE", []string{"effectiveStartDate"}},
	}
	return slices.DeleteFunc(all, func(s settler) bool {
		// Nobody takes all subscriptions for running ones, or a subscription's versions for its latest.
		plainFilter := s.name == catalog.ArgActiveOn && o.Name == "ZuoraSubscription" || s.name == catalog.ArgVersions && under != nil && under.Name == "versions"
		return plainFilter || !o.Takes(s.name, under)
	})
}

// useTrial asks one use of a list with and without one settler.
type useTrial struct {
	*judge
	g       *generator
	object  *catalog.Object
	under   *catalog.Relation
	settler settler
	// others are some of the list's other settlers.
	others string
	// alone has only a customer's own rows. It is nil for staff.
	alone *gt.Env
	// changed counts, by use and argument, the answers that the argument changed.
	changed map[string]int
}

// If an argument changes an answer, then the answer without it has the warning, or its page shows what tells.
func TestRandomUsesAreWarnedOfWhereAnArgumentWouldChangeThem(t *testing.T) {
	t.Parallel()
	for _, s := range []setup{{name: "staff"}, {name: "unexpanded", options: unexpanded}, {name: "customer", customer: true}, {name: "hiding", customer: true, hiding: true}} {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			changed := map[string]int{}
			for seed := range uint64(max(1, *seeds/100)) {
				tryEveryUse(t, s, seed, changed)
			}
			for _, use := range []string{"page", "total", "condition"} {
				for _, argument := range catalog.ScopeArguments {
					assert.Positive(t, changed[use+" "+string(argument)], "%s never changed a %s", argument, use)
				}
			}
		})
	}
}

func tryEveryUse(t *testing.T, s setup, seed uint64, changed map[string]int) {
	env := s.start(t, roughTables(seed))
	defer env.Stop()
	b := booksOf(env)
	trial := useTrial{judge: &judge{t: t, env: env, books: b, token: env.StaffKey}, g: newGenerator(b, seed, 29), changed: changed}
	if s.customer {
		trial.judge = customerJudge(t, env, b, b.favoured[0], oneOf(trial.g, gt.IDsOf(b.Rows[catalog.Named("Account")])...))
		trial.hiding = s.hiding
		trial.alone = trial.judge.alone(s)
		defer trial.alone.Stop()
	}
	for _, o := range catalog.Objects() {
		if !o.HasRoots() {
			continue
		}
		trial.tryList(o, nil)
		for r := range o.AllRelations() {
			if r.Many {
				trial.tryList(r.To, r)
			}
		}
	}
}

func (u useTrial) tryList(o *catalog.Object, under *catalog.Relation) {
	u.object, u.under = o, under
	var from *catalog.Object
	if under != nil {
		from = under.From
	}
	if u.accounts != nil && (closed(from, o, true) || from != nil && closed(nil, from, false)) {
		return
	}
	all := settlersOf(o, under)
	for _, u.settler = range all {
		u.others = when(under == nil && o.FilterRequired, `filter: {id: {ne: "none"}} `)
		for _, other := range all {
			u.others += when(other.name != u.settler.name && u.g.oneIn(2), other.String())
		}
		if under == nil {
			u.tryPageAndTotals("{ %s }", "list")
			continue
		}
		// A parent that is itself a draft or an old version is its author's own choice.
		parents := gt.RowsThat(u.books.Rows[from], func(row sandbox.Row) bool {
			return u.sees(from, row) && (from.Effect == nil || !u.notInEffect(from, row)) && !u.ofOldVersion(from, row) && len(u.books.related(under, row, true)) > 0
		})
		u.g.Shuffle(len(parents), func(i, j int) { parents[i], parents[j] = parents[j], parents[i] })
		for _, parent := range parents[:min(len(parents), 3)] {
			u.tryPageAndTotals(fmt.Sprintf(`{ parent: %s(id: %q) { %%s } }`, from.Singular, parent["id"]), "parent.list")
		}
		if len(parents) > 0 && from.Scans() && o.Scans() && (u.accounts == nil || !closed(nil, from, true)) {
			u.tryCondition(parents[:min(len(parents), 90)])
		}
	}
}

// ask returns the answers at the place without the settler and with it, and whether the first has the warning.
func (u useTrial) ask(query func(arguments string) string, place, argument string) (without, with any, warned bool) {
	u.query = query(u.others)
	plain, settled := gt.Try(u.env, u.query, gt.Bearer(u.token)), gt.Try(u.env, query(u.others+u.settler.String()), gt.Bearer(u.token))
	require.Empty(u.t, slices.Concat(plain.Errors, settled.Errors), u.query)
	warning := u.settler.code + " " + place + when(argument != "", "("+argument+")")
	require.NotContains(u.t, settled.Warnings(), warning, "with %s: %s", u.settler, u.query)
	if u.alone != nil {
		require.Equal(u.t, u.alone.Query(u.query, gt.Bearer(u.alone.CustomerToken(u.accounts...))).Warnings(), plain.Warnings(), "hidden rows changed the warnings of %s", u.query)
	}
	return gt.At(gt.DataOf(u.t, plain), place), gt.At(gt.DataOf(u.t, settled), place), slices.Contains(plain.Warnings(), warning)
}

func (u useTrial) requireWarning(use string, changed, warned bool) {
	if changed {
		u.changed[use+" "+string(u.settler.name)]++
		require.True(u.t, warned, "%s changes the %s, which has no warning: %s", u.settler, use, u.query)
	}
}

func (u useTrial) tryPageAndTotals(frame, place string) {
	o, name := u.object, u.object.Plural
	if u.under != nil {
		name = u.under.Name
	}
	list := func(first int, selection string) func(string) string {
		return func(arguments string) string {
			return fmt.Sprintf(frame, fmt.Sprintf("list: %s(first: %d %s) { %s }", name, first, arguments, selection))
		}
	}
	tells := slices.DeleteFunc(slices.Clone(u.settler.tells), func(name string) bool { return o.Field(name) == nil || forStaff(o.Field(name)) })

	// What the page shows, and what another aggregate groups by, must not count for a total.
	total, beside := "totalCount", "nodes { id "+strings.Join(tells, " ")+" }"
	if o.Summed() != nil && u.g.oneIn(2) {
		total = "aggregate { count }"
		if len(tells) > 0 && o.Field(tells[0]).Groups() {
			beside += " other: aggregate(groupBy: " + o.Field(tells[0]).EnumName() + ") { count }"
		}
	}
	without, with, warned := u.ask(list(1, "total: "+total+" "+beside), place, "")
	u.requireWarning("total", gt.Literal(gt.At(without, "total")) != gt.Literal(gt.At(with, "total")), warned)

	if u.settler.name == catalog.ArgInEffect && o.Effect.Quiet {
		return
	}
	shown := slices.DeleteFunc(tells, func(string) bool { return !u.g.oneIn(3) })
	without, with, warned = u.ask(list(oneOf(u.g, 1, 5, 99), "nodes { id "+strings.Join(shown, " ")+" }"), place, "")
	before, after := gt.Each(gt.At(without, "nodes"), "id"), gt.Each(gt.At(with, "nodes"), "id")
	changed := !slices.Equal(before, after)
	if u.settler.name != catalog.ArgAllVersions {
		changed = slices.ContainsFunc(before, func(id string) bool { return !slices.Contains(after, id) && !u.isTold(u.books.ByID[o][id], shown) })
	}
	u.requireWarning("page", changed, warned)
}

// isTold reports whether the shown fields give away why the settler leaves the row out.
func (u useTrial) isTold(row sandbox.Row, shown []string) bool {
	if u.settler.name != catalog.ArgInEffect || len(shown) == 0 {
		return len(shown) > 0
	}
	sound := func(row sandbox.Row) bool { return !u.notInEffect(u.object, row) }
	// The unshown fields are those of a sound row, which belongs to nothing.
	var seen sandbox.Row
	for _, example := range fewAccounts()[u.object] {
		seen = maps.Clone(example)
		maps.DeleteFunc(seen, func(name string, _ any) bool { return !slices.Contains(u.settler.tells, name) })
		if sound(seen) {
			break
		}
	}
	for _, name := range shown {
		seen[name] = row[name]
	}
	return !sound(seen)
}

func (u useTrial) tryCondition(parents []sandbox.Row) {
	// A row that the settler is likely to leave out, or to bring in, makes the condition turn on it.
	var ids []string
	for _, parent := range parents {
		ids = append(ids, oneOf(u.g, u.books.related(u.under, parent, true)...)["id"].(string))
	}
	quantifier := oneOf(u.g, "some", "none") + ": {" + u.marker(ids) + "}"
	without, with, warned := u.ask(func(arguments string) string {
		return fmt.Sprintf(`{ list: %s(first: 99, filter: {id: {in: %s}}, scan: {%s: {%s %s}}) { nodes { id } } }`,
			u.under.From.Plural, gt.Literal(gt.IDsOf(parents)), u.under.Name, arguments, quantifier)
	}, "list", "scan."+u.under.Name)
	u.requireWarning("condition", gt.Literal(without) != gt.Literal(with), warned)
}

// marker returns a condition that these rows pass, and few others. One on their ids would be a choice of versions.
func (u useTrial) marker(ids []string) string {
	var times []any
	for _, id := range ids {
		if created := u.books.ByID[u.object][id]["createdDate"]; created != nil {
			times = append(times, created)
		}
	}
	return when(times != nil, "createdDate: {in: "+gt.Literal(times)+"}")
}

// settleable are the warnings that rest on the data, and that the query's author can always settle.
var settleable = []string{"NOT_IN_EFFECT", "OTHER_VERSIONS", "NOT_IN_FORCE", "MORE_ROWS", "TIERED_PRICE", "UNLIKE_SUM", "UNLABELLED_SUM"}

// check and X-Zuora-Strict report the same, and foresee every warning that the query then gets. So one that they pass gets none.
func TestRandomQueriesGetNoWarningThatCheckDidNotForesee(t *testing.T) {
	eachSeed(t, []setup{{name: "staff", rough: true}, {name: "customer", rough: true, customer: true}}, func(g *generator, j *judge, _ setup) {
		roots := g.query()
		j.run(g.document(roots), roots)
		strict := gt.Try(j.env, j.query, gt.Bearer(j.token), gt.Strict)
		var foreseen, refused []string
		for _, e := range strict.Errors {
			if code, isWarning := e.Extensions["warning"].(string); isWarning {
				place, _, _ := strings.Cut(e.Message, ":")
				foreseen, refused = append(foreseen, code+" "+place), append(refused, fmt.Sprint(code, e.Locations[0]))
			}
		}
		if strict.Data == nil {
			require.Empty(j.t, j.env.Tenant.Calls(), j.query)
		}
		for _, warning := range j.reply.Warnings() {
			code, _, _ := strings.Cut(warning, " ")
			if place, _, _ := strings.Cut(warning, "("); slices.Contains(settleable, code) {
				require.Contains(j.t, foreseen, place, j.query)
			}
		}

		var found []string
		for _, f := range checker(j.t).Check(j.query, access.Caller{Staff: j.accounts == nil, AccountIDs: j.accounts}) {
			found = append(found, fmt.Sprint(f.Code, gt.Location{Line: f.Line, Column: f.Column}))
		}
		require.Subset(j.t, found, refused, j.query)
	})
}

func checker(t *testing.T) *resolvers.Checker {
	schema, err := resolvers.NewSchema(&settings.Settings{CustomerCustomFields: []string{"Region__c"}}, nil, zerolog.Nop())
	require.NoError(t, err)
	return resolvers.NewChecker(resolvers.Options{Schema: schema, MaxTokens: 15_000, MaxDepth: 25, MaxRows: 1 << 30})
}
