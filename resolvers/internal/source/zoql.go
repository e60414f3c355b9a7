package source

import (
	"context"
	"slices"
	"strings"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// zoql is a query as ZOQL statements, which run one after another.
type zoql struct {
	tenant *Tenant
	query  Query
	shape  *plan.Shape
	// columns leaves out those that the tenant lacks, whose fields are null as they are from Object Query.
	columns    []string
	statements []zuora.Statement
}

func newZOQL(s *Session, q Query) source {
	z := &zoql{tenant: s.tenant, query: q, shape: q.Need.Shape(noExpansions{})}
	z.columns = slices.DeleteFunc(z.shape.Params(), func(name string) bool {
		return s.tenant.refusals.holds(fieldRefused(q.Need.Object, name)) && z.canDrop(name)
	})
	return z
}

var errChanged = problem.New(problem.CursorExpired,
	"Zuora would give the rest of this list as it was before a change that has been reported since. Start again from the first page.")

func (z *zoql) read(ctx context.Context, m *Moment, token cursor.Token, want int) (Page, error) {
	at, ok := cursor.ParseLocator(token.Page)
	if err := z.write(at.Format1); err != nil {
		return Page{}, err
	}
	if !ok || at.Statement >= len(z.statements) {
		return Page{}, errBadToken
	}
	if mark := z.tenant.client.ChangeMark(ctx); at.Text == "" {
		at.Mark = mark
	} else if at.Mark != mark && at.Mark != "" && mark != "" {
		return Page{}, errChanged
	}
	page, err := m.fetch(ctx, z.shape, func(ctx context.Context) (zuora.Page, error) {
		return z.send(ctx, at, min(want, zuora.MaxBatchSize))
	})
	if at.Text == "" {
		at.Columns = z.columns
	} else if err == nil && slices.ContainsFunc(z.columns, func(name string) bool { return !slices.Contains(at.Columns, name) }) {
		page.Records, err = z.readAgain(ctx, m, page.Records)
	}
	if err != nil {
		return Page{}, err
	}
	if at.Statement+1 < len(z.statements) {
		page.nextStatement.Page = cursor.Locator{Statement: at.Statement + 1, Format1: at.Format1}.String()
	}
	if at.Text = page.Next.Page; at.Text != "" {
		page.Next.Page = at.String()
	} else {
		page.Next, page.Unsure = page.nextStatement, true
	}
	return page, nil
}

// write splits the statements as if they selected every column, so that a change of selection cannot move their bounds.
func (z *zoql) write(format1 bool) (err error) {
	if z.statements != nil {
		return nil
	}
	o, widest := z.query.Need.Object, z.shape.Params()
	if !format1 {
		widest = nil
		for i := range o.Fields {
			widest = append(widest, o.ParamOf(&o.Fields[i]))
		}
	}
	z.statements, err = zuora.Statements(o.Path, widest, plan.ForZuora(o, withLowerCaseIDs(z.query.filter())))
	return err
}

// withLowerCaseIDs has ZOQL, which may mind the case of ids, match them as Object Query does: as given, or as Zuora writes its own.
func withLowerCaseIDs(conditions []plan.Condition) (both []plan.Condition) {
	for _, c := range conditions {
		var lower []string
		if c.Field.Kind == catalog.ID {
			lower = missingLowerCase(c.Values)
		}
		if lower != nil && c.Operator == zuora.NE {
			both = append(both, plan.Condition{Field: c.Field, Operator: zuora.NE, Values: lower})
		} else if lower != nil {
			c.Operator, c.Values = zuora.IN, slices.Concat(c.Values, lower)
		}
		both = append(both, c)
	}
	return both
}

// missingLowerCase returns the lower-case form of each id, where the list does not have it too.
func missingLowerCase(ids []string) (missing []string) {
	if !slices.ContainsFunc(ids, func(id string) bool { return id != sameKey(id) }) {
		return nil
	}
	sorted := slices.Sorted(slices.Values(ids))
	for _, id := range ids {
		if _, given := slices.BinarySearch(sorted, sameKey(id)); !given {
			missing = append(missing, sameKey(id))
		}
	}
	return missing
}

func (z *zoql) send(ctx context.Context, at cursor.Locator, size int) (zuora.Page, error) {
	o := z.query.Need.Object
	_, rest, _ := strings.Cut(z.statements[at.Statement].Text, " from ")
	for suspected := ""; ; {
		statement := zuora.Statement{Object: o.Path, WSDL: o.WSDL, Text: "select " + strings.Join(z.columns, ", ") + " from " + rest}
		if at.Text != "" {
			return z.tenant.client.QueryMore(ctx, statement, at.Text, size)
		}
		page, err := z.tenant.client.Query(ctx, statement, size)
		failure := failureOf(err)
		if failure == nil || failure.Code != "INVALID_FIELD" {
			return page, err
		}
		i := slices.IndexFunc(z.columns, func(name string) bool { return failure.Mentions(name) && z.canDrop(name) })
		switch {
		case i < 0:
			return page, err
		case z.columns[i] != suspected:
			// A column that is dropped reads as null, so one refusal is not enough.
			suspected = z.columns[i]
		default:
			z.tenant.refusals.remember(fieldRefused(o, suspected))
			z.columns = slices.Delete(slices.Clone(z.columns), i, i+1)
		}
	}
}

// canDrop reports whether the column is only shown, and decides nothing about which rows are.
func (z *zoql) canDrop(column string) bool {
	need := z.query.Need
	o := need.Object
	deciding := append(slices.Clone(need.Extra), o.ID())
	for _, c := range z.query.filter() {
		deciding = append(deciding, c.Field)
	}
	for _, s := range need.Selections {
		deciding = append(deciding, s.Tested...)
	}
	if z.shape.Checks.Needed() != 0 {
		deciding = append(deciding, o.Field(o.Owner.Field))
		for _, name := range o.Owner.Parents {
			deciding = append(deciding, o.Relation(name).ForeignKey)
		}
	}
	return !z.query.exact && !slices.ContainsFunc(deciding, func(f *catalog.Field) bool { return f != nil && !f.Custom() && o.ParamOf(&o.Fields[f.Index]) == column })
}

// readAgain fetches by id the rows that a locator gave without some of the wanted columns, and checks them again.
func (z *zoql) readAgain(ctx context.Context, m *Moment, narrow []*row.Record) ([]*row.Record, error) {
	ids := row.IDs(narrow)
	need, filter := z.query.Need, z.query.filter()
	for _, c := range filter {
		need = need.With(c.Field)
	}
	records, err := m.ByKey(ctx, Query{Need: need}, need.Object.ID(), ids).Of(ids...)
	if err != nil {
		return nil, err
	}
	return matching(records, filter)
}
