package load

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// keysPerStatement ids fit in ZOQL's 10,000 characters.
const keysPerStatement = 180

// zoqlToken is a place in a run of statements, written "statement=columns:locator".
// Format 1 cursors may lack "=columns".
type zoqlToken struct {
	statement int
	// columns are those that the locator gives, whatever is asked of it later.
	columns []string
	locator string
	// old tokens count statements that were split to fit just the selected columns.
	old bool
}

func parseZOQLToken(text string) (token zoqlToken, ok bool) {
	if text == "" {
		return token, true
	}
	head, locator, _ := strings.Cut(text, ":")
	number, columns, hasColumns := strings.Cut(head, "=")
	statement, err := strconv.Atoi(number)
	return zoqlToken{statement, strings.Split(columns, ","), locator, !hasColumns}, err == nil && statement >= 0
}

func (t zoqlToken) String() string {
	if t.old {
		return strconv.Itoa(t.statement) + ":" + t.locator
	}
	return strconv.Itoa(t.statement) + "=" + strings.Join(t.columns, ",") + ":" + t.locator
}

// zoqlList is a listing as ZOQL statements, which run one after another.
type zoqlList struct {
	*request
	listing
	shape *plan.Shape
	// columns leaves out those that the tenant lacks, whose fields are null as they are from Object Query.
	columns    []string
	statements []zuora.Statement
}

func (r *request) zoqlSource(l listing) source {
	z := &zoqlList{request: r, listing: l, shape: l.need.Shape(noExpansions{})}
	z.columns = slices.DeleteFunc(z.shape.Params(), func(name string) bool {
		return r.refusals.holds(fieldRefused(l.need.Object, name)) && z.canDrop(name)
	})
	return z.read
}

func (z *zoqlList) read(ctx context.Context, text string, want int) (portion, error) {
	token, ok := parseZOQLToken(text)
	if err := z.write(token.old); err != nil {
		return portion{}, err
	}
	if !ok || token.statement >= len(z.statements) {
		return portion{}, errBadToken
	}
	got, err := z.fetchRows(ctx, z.shape, func(ctx context.Context) (zuora.Page, error) {
		return z.send(ctx, token, min(want, zuora.MaxBatchSize))
	})
	if token.locator == "" {
		token.columns = z.columns
	} else if err == nil && slices.ContainsFunc(z.columns, func(name string) bool { return !slices.Contains(token.columns, name) }) {
		got.records, err = z.readAgain(ctx, got.records)
	}
	if err != nil {
		return portion{}, explain(z.need.Object, err)
	}
	if token.statement+1 < len(z.statements) {
		got.nextStatement = zoqlToken{statement: token.statement + 1, old: token.old}.String()
	}
	if token.locator = got.page.Next; token.locator != "" {
		got.next = token.String()
	} else {
		got.next, got.unsure = got.nextStatement, true
	}
	return got, nil
}

// write splits the statements as if they selected every column, so that a change of selection cannot move their bounds.
func (z *zoqlList) write(old bool) (err error) {
	if z.statements != nil {
		return nil
	}
	o, widest := z.need.Object, z.shape.Params()
	if !old {
		widest = nil
		for i := range o.Fields {
			widest = append(widest, o.ParamOf(&o.Fields[i]))
		}
	}
	z.statements, err = zuora.Statements(o.Path, widest, plan.Conditions(o, z.tests))
	return err
}

func (z *zoqlList) send(ctx context.Context, token zoqlToken, size int) (zuora.Page, error) {
	o := z.need.Object
	_, rest, _ := strings.Cut(z.statements[token.statement].Text, " from ")
	for suspected := ""; ; {
		statement := zuora.Statement{Object: o.Path, WSDL: o.WSDL, Text: "select " + strings.Join(z.columns, ", ") + " from " + rest}
		if token.locator != "" {
			return z.client.QueryMore(ctx, statement, token.locator, size)
		}
		page, err := z.client.Query(ctx, statement, size)
		failure, _ := errors.AsType[*zuora.Error](err)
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
			z.refusals.remember(fieldRefused(o, suspected))
			z.columns = slices.Delete(slices.Clone(z.columns), i, i+1)
		}
	}
}

// canDrop reports whether the column is only shown, and decides nothing about which rows are.
func (z *zoqlList) canDrop(column string) bool {
	o := z.need.Object
	deciding := append(slices.Clone(z.need.Extra), o.ID())
	for _, t := range z.tests {
		deciding = append(deciding, t.Field)
	}
	for _, s := range z.need.Selections {
		deciding = append(deciding, s.Tested...)
	}
	if z.shape.Checks != 0 {
		deciding = append(deciding, o.Field(o.Owner.Field))
		for _, name := range o.Owner.Parents {
			deciding = append(deciding, o.Relation(name).ForeignKey)
		}
	}
	return !z.exact && !slices.ContainsFunc(deciding, func(f *catalog.Field) bool { return f != nil && o.ParamOf(&o.Fields[f.Index]) == column })
}

// readAgain fetches by id the rows that a locator gave without some of the wanted columns.
func (z *zoqlList) readAgain(ctx context.Context, narrow []*Record) ([]*Record, error) {
	ids := make([]string, len(narrow))
	for i, record := range narrow {
		ids[i] = record.id()
	}
	found := z.readByKey(ctx, listing{need: z.need}, z.need.Object.ID(), ids)
	var records []*Record
	for _, id := range ids {
		if err := found.at(id).err; err != nil {
			return nil, err
		}
		records = append(records, found.at(id).records...)
	}
	return records, nil
}
