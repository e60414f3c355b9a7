package property

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// The tests here are generated from the catalog, so they cover a new object as soon as it is added.

func idPick(o *catalog.Object) *pick { return &pick{alias: "id", name: "id", field: o.ID()} }

func relationPick(r *catalog.Relation, below ...*pick) *pick {
	p := &pick{alias: r.Name, name: r.Name, object: r.To, relation: r, below: append(below, idPick(r.To))}
	if r.Many {
		p.list = &listPick{first: 20, rows: "edges", flags: true}
	}
	return p
}

// reach returns a root field that selects the picks on the row: its lookup, or its parent's.
func (b books) reach(t *testing.T, o *catalog.Object, row sandbox.Row, picks ...*pick) *pick {
	if o.HasRoots() {
		return &pick{alias: "row", name: o.Singular, object: o, key: &condition{o.ID(), "eq", []any{row["id"]}}, below: append(picks, idPick(o))}
	}
	for _, parent := range catalog.Objects() {
		for i := range parent.Relations {
			if r := &parent.Relations[i]; r.To == o && r.Many && parent.HasRoots() {
				return b.reach(t, parent, b.ByID[parent][row[r.Key]], relationPick(r, picks...))
			}
		}
	}
	require.Fail(t, "no query leads to "+o.Name)
	return nil
}

func (j *judge) check(root *pick) {
	j.run(newGenerator(j.books, 0, 0).document([]*pick{root}), []*pick{root})
}

func TestEveryFieldAndRelationCanBeRead(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn())
	j := &judge{t: t, env: env, books: booksOf(env), token: env.StaffKey}
	for _, o := range catalog.Objects() {
		rows := j.books.Rows[o]
		require.NotEmpty(t, rows, "the sample tenant has no %s", o.Name)
		var fields []*pick
		for i := range o.Fields {
			if f := &o.Fields[i]; f != o.ID() {
				fields = append(fields, &pick{alias: f.Name, name: f.Name, field: f})
			}
		}
		j.check(j.books.reach(t, o, rows[0], fields...))
		for r := range o.AllRelations() {
			at := slices.IndexFunc(rows, func(row sandbox.Row) bool { return len(j.books.related(r, row, false)) > 0 })
			require.GreaterOrEqual(t, at, 0, "no row of the sample tenant has %s.%s", o.Name, r.Name)
			j.check(j.books.reach(t, o, rows[at], relationPick(r)))
		}
	}
}

// Each object is read as the owner of one of its rows, and as a stranger to it.
func TestNoRootOrEntityShowsAnotherAccountsRow(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.NoRateLimit)
	b := booksOf(env)
	for _, o := range catalog.Objects() {
		if !o.HasRoots() {
			continue
		}
		row := b.Rows[o][max(0, slices.IndexFunc(b.Rows[o], func(row sandbox.Row) bool { return b.Owner(o, row) != "" }))]
		owner := b.Owner(o, row)
		stranger := b.favoured[0]
		if owner == stranger {
			stranger = b.favoured[1]
		}
		for _, account := range slices.DeleteFunc([]string{owner, stranger}, func(id string) bool { return id == "" }) {
			j := customerJudge(t, env, b, account)
			j.check(b.reach(t, o, row))
			if o.Number != "" {
				j.check(&pick{alias: "row", name: o.Singular, object: o, key: &condition{o.Field(o.Number), "eq", []any{row[o.Number]}}, below: []*pick{idPick(o)}})
			}
			for _, operator := range []string{"eq", "ne"} {
				list := &listPick{first: 20, rows: "nodes", flags: true, rowsPick: rowsPick{filter: []condition{{o.ID(), operator, []any{row["id"]}}}}}
				j.check(&pick{alias: "rows", name: o.Plural, object: o, list: list, below: []*pick{idPick(o)}})
			}

			reply := gt.Try(env, `query ($r: [_Any!]!) { _entities(representations: $r) { __typename } }`,
				gt.Bearer(j.token), gt.Variables(gt.Vars{"r": []gt.Vars{{"__typename": o.Name, "id": row["id"]}}}))
			require.Equal(t, o.Owner.Public || account == owner, gt.At(gt.DataOf(t, reply), "_entities.0") != nil, o.Name)
			require.Equal(t, !o.Owner.Public && owner == "", len(reply.Errors) > 0, o.Name)
		}
	}
}

// Each relation is first bent to lead from one account's row to another's, wherever its key allows that.
func TestNoRelationShowsAnotherAccountsRow(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.NoRateLimit)
	b := booksOf(env)
	for _, o := range catalog.Objects() {
		for r := range o.AllRelations() {
			from := b.Rows[o][slices.IndexFunc(b.Rows[o], func(row sandbox.Row) bool { return len(b.related(r, row, false)) > 0 })]
			account := b.Owner(o, from)
			if account == "" {
				account = b.favoured[0]
			}
			j := customerJudge(t, env, b, account)
			j.check(b.reach(t, o, from, relationPick(r)))

			foreign := slices.IndexFunc(b.Rows[r.To], func(row sandbox.Row) bool { return b.Owner(r.To, row) != account })
			if foreign < 0 || r.Join != nil || r.ByNumber || r.To.Source == catalog.UsageV1 || o.Source == catalog.UsageV1 {
				continue
			}
			holder, row, key, target := o, from, cmp.Or(r.Key, r.Name+"Id"), b.Rows[r.To][foreign]["id"]
			if r.Many {
				holder, row, target = r.To, b.Rows[r.To][foreign], from["id"]
			}
			bent := maps.Clone(row)
			bent[key] = target
			env.Tenant.Put(holder.Name, bent)
			j.books.Books = b.Reread(env, holder)
			j.check(b.reach(t, o, from, relationPick(r)))
			env.Tenant.Put(holder.Name, row)
		}
	}
}
