package main

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
)

//go:embed prelude.graphqls
var prelude string

type sdl struct{ text }

func (s *sdl) describe(indent string, sentences ...string) {
	if description := join(sentences...); description != "" {
		s.line(`%s"%s"`, indent, strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(description))
	}
}

func (s *sdl) open(header string, description ...string) {
	s.line("")
	s.describe("", description...)
	s.line("%s {", header)
}

func (s *sdl) member(declaration string, description ...string) {
	s.describe("  ", description...)
	s.line("  %s", declaration)
}

type argument struct{ declaration, description string }

func (s *sdl) field(name string, arguments []argument, result string, description ...string) {
	s.member(name+"(", description...)
	for _, a := range arguments {
		s.describe("    ", a.description)
		s.line("    %s", a.declaration)
	}
	s.line("  ): %s", result)
}

func schema() string {
	var s sdl
	s.line("# %s\n", notice)
	s.WriteString(prelude)
	s.open("type Query", "Zuora's billing objects, read-only. A lookup gives null for a row that does not exist. Three rules keep answers right.",
		"(1) Lists hold drafts, failures and reversals too, so give `inEffect: true` wherever a list takes it.",
		"(2) Each change to a subscription makes a new version of it, so give `versions: LATEST` wherever a list takes it.",
		fmt.Sprintf("(3) A list gives %d rows unless it has `first`, so select `pageInfo { hasNextPage endCursor }` and page on with `after`.", catalog.DefaultFirst))
	for _, o := range rootsInOrder() {
		s.connection(o.Plural, o, nil, fmt.Sprintf("Lists %s rows.", o.Name), o.Doc)
		s.lookup(o)
	}
	s.member("zuoraTenant: ZuoraTenant", "The tenant's time zone and date, so that a page can cut days as the gateway does. It costs no Zuora call.")
	s.line("}")
	s.operatorInputs()
	for _, o := range catalog.Types() {
		s.object(o)
		s.computedTypes(o)
		if o.ID() != nil {
			s.connectionTypes(o)
			s.listInputs(o)
		}
	}
	return s.String()
}

// rootsInOrder puts first the objects that most people come for.
func rootsInOrder() []*catalog.Object {
	var roots []*catalog.Object
	for _, name := range []string{"Account", "ZuoraSubscription", "Order", "Invoice", "Usage", "DailyConsumptionSummary"} {
		roots = append(roots, catalog.Named(name))
	}
	for _, o := range catalog.Types() {
		if o.HasRoots() && !slices.Contains(roots, o) {
			roots = append(roots, o)
		}
	}
	return roots
}

// named returns the argument by which a query says which custom object it means.
func named(o *catalog.Object) []argument {
	if o != catalog.CustomObject {
		return nil
	}
	return []argument{{"name: String!", "The custom object's API name, such as `car`."}}
}

func (s *sdl) lookup(o *catalog.Object) {
	// Both are nullable everywhere, so that an object can gain a number without a change to its id.
	arguments := append(named(o), argument{"id: ID", "Zuora's id of the row."})
	by := "by its id."
	if o.Number != "" {
		by = "by exactly one of `id` and `number`."
		latest := ""
		if o.Latest != "" {
			latest = "It gives the latest version."
		}
		arguments = append(arguments, argument{"number: String", join(fmt.Sprintf("The row's `%s`.", o.Number), latest)})
	}
	s.field(o.Singular, arguments, o.Name, fmt.Sprintf("Looks up one %s %s", o.Name, by), rowCaveat(o))
}

var firstArgument = argument{fmt.Sprintf("first: Int = %d", catalog.DefaultFirst), fmt.Sprintf("How many rows to return, from 0 to %d.", catalog.MaxFirst)}

func (s *sdl) connection(name string, o *catalog.Object, under *catalog.Relation, description ...string) {
	arguments := append(named(o), firstArgument,
		argument{"after: String", "Resumes after this cursor, which must come from the same list, filter and sort."})
	if hasFilter(o) && (under == nil || !under.OnlyExpands()) {
		arguments = append(arguments, argument{"filter: " + o.Name + "Filter", "Keeps the rows that meet every condition."})
	}
	arguments = append(arguments, argument{"sort: " + o.Name + "Sort", sortDoc(o)})
	if o.Scans() {
		arguments = append(arguments, argument{"scan: " + o.Name + "Scan", scanDoc})
	}
	for _, name := range catalog.ScopeArguments {
		if o.Takes(name, under) {
			arguments = append(arguments, scopeArgument(o, name))
		}
	}
	arguments = append(arguments,
		argument{"last: Int", "How many rows to return from the end, in place of `first`. " + backwardDoc(o)},
		argument{"before: String", "Stops before this cursor. With `last` and a page's `startCursor` it gives the previous page."})
	s.field(name, arguments, o.Name+"Connection", append(description, listCaveats(o, under)...)...)
}

func scopeArgument(o *catalog.Object, name catalog.ScopeArgument) argument {
	const onPurpose = " A literal `null` keeps them all, on purpose."
	switch {
	case name == catalog.ArgInEffect:
		return argument{"inEffect: Boolean", inEffectDoc(o) + onPurpose}
	case name == catalog.ArgActiveOn:
		return argument{"activeOn: Date", activeOnDoc(o)}
	case name == catalog.ArgAllVersions:
		return argument{"allVersions: Boolean", "True for the rows of every version of the subscription. Without it, this version's alone."}
	case o.Latest != "":
		return argument{"versions: SubscriptionVersions", "Which versions to list. Without it, all of them."}
	}
	return argument{"versions: SubscriptionVersions", "`LATEST` leaves out the copies on old versions of subscriptions."}
}

func (s *sdl) object(o *catalog.Object) {
	header := "type " + o.Name
	if o.IsEntity() {
		header += ` @key(fields: "id")`
	}
	if o.NumberIsKey {
		header += fmt.Sprintf(` @key(fields: %q)`, o.Number)
	}
	s.open(header, o.Doc, featureCaveat(o), rowCaveat(o))
	for i := range o.Fields {
		f := &o.Fields[i]
		declaration := f.Name + ": " + f.Kind.Scalar()
		if f == o.ID() {
			declaration += "!"
		}
		s.member(declaration, fieldDoc(f))
	}
	if o.ID() != nil {
		s.member("nodeId: ID!", "An id that no row of any type shares, for client caches such as Relay's. Zuora does not know it.")
	}
	if o.Custom != catalog.NoCustomFields {
		names := argument{"names: [String!]", "The fields to read, such as `Region__c`, in any case. Naming them spares Zuora from sending whole rows."}
		s.field("customFields", []argument{names}, "JSON", customFieldsDoc)
	}
	for r := range o.AllRelations() {
		switch {
		case r.To.ID() == nil:
			s.member(r.Name+": ["+r.To.Name+"!]!", r.Doc)
		case r.Many:
			s.connection(r.Name, r.To, r, r.Doc)
		default:
			s.member(r.Name+": "+r.To.Name, r.Doc, rowCaveat(r.To))
		}
	}
	for _, totals := range o.Totals {
		s.field(totals.Name, []argument{
			{"from: Date!", "The first day, in the tenant's time zone."},
			{"to: Date!", "The last day, which is included."},
			{"by: UsagePeriod = MONTH", "The length of a period."},
		}, "["+totals.Type+"!]", totals.Doc, totalsCaveat)
	}
	if span := o.InService; span != nil {
		s.field("inService", []argument{{"on: Date", "The day. By default today, in the tenant's time zone."}}, "Boolean", fmt.Sprintf(
			"Whether it is activated, is not suspended on the day, and the day lies from `%s` up to, not including, `%s`. A term that renews by itself also covers its last day, until Zuora renews it. "+
				"`status` does not tell: a cancelled subscription runs until its end date. It reads this version, so ask it of the latest.", span.Start, span.End))
	}
	for _, pick := range o.Picks {
		s.member(pick.Name+": "+o.Relation(pick.Relation).To.Field(pick.Source()).Kind.Scalar(), pick.Doc)
	}
	if o.Metrics != nil {
		s.field("metrics", []argument{{"on: Date", "The day of the `asOfDay` figures. By default today."}}, catalog.SubscriptionMetrics.Name,
			"Zuora's figures for recurring revenue and contract value. They are the latest version's, and take one call for 50 subscriptions.")
	}
	if o.PDF {
		s.member("pdfUrl: String", "A link to this document's newest PDF, which a browser opens with no token. It is good for ten minutes, and making it costs no Zuora call.")
	}
	if o.Preview {
		s.field("billingPreview", []argument{{"targetDate: Date!", "Charges due up to and including this day are previewed."}}, catalog.BillingPreview.Name,
			"The next bill: what has not been billed yet and falls due by the date, evergreen subscriptions included. Terms that are set to renew by themselves are taken to renew. It costs a Zuora call for each account.")
	}
	s.computedFields(o)
	s.line("}")
}

func (s *sdl) connectionTypes(o *catalog.Object) {
	s.open("type "+o.Name+"Connection", fmt.Sprintf("A page of %s rows.", o.Name))
	s.member("edges: ["+o.Name+"Edge!]!", "The rows, each with its cursor.")
	s.member("nodes: ["+o.Name+"!]!", "The rows alone.")
	s.member("pageInfo: PageInfo!", "Whether there are more rows, and how to get them.")
	s.member("totalCount: Int", totalCountDoc)
	if o.Summed() != nil {
		s.field("aggregate", aggregateArguments(o), "["+o.Name+"ConnectionAggregate!]", aggregateDoc)
	}
	s.line("}")
	s.aggregateTypes(o)
	s.open("type "+o.Name+"Edge", fmt.Sprintf("One %s and its place in the list.", o.Name))
	s.member("cursor: String!", "Pass it as `after`, or as `before` where the list takes that, to go on from this row.")
	s.member("node: "+o.Name+"!", "The row.")
	s.line("}")
}

func federation() string {
	var s sdl
	s.line("# %s\n", notice)
	s.line(`"Links this schema to a specification."`)
	s.line(`directive @link("The specification." url: String!, "The names taken from it." import: [String!]) repeatable on SCHEMA`)
	s.line(`"Marks an entity that other subgraphs can refer to."`)
	s.line(`directive @key("The fields that identify it." fields: String!) repeatable on OBJECT`)
	s.line(`"Lets other subgraphs define this too."`)
	s.line("directive @shareable repeatable on OBJECT | FIELD_DEFINITION\n")
	s.describe("", "An entity's `__typename` and one of its keys.")
	s.line("scalar _Any\n")
	s.describe("", "Every type that a supergraph can look up here.")
	s.line("union _Entity =")
	for _, o := range catalog.Objects() {
		if o.IsEntity() {
			s.line("  | %s", o.Name)
		}
	}
	s.open("type _Service", "What a supergraph needs to know of this subgraph.")
	s.member("sdl: String!", "The subgraph's schema.")
	s.line("}\n\nextend type Query {")
	s.field("_entities", []argument{{"representations: [_Any!]!", "The entities to look up, of any types and by any keys."}},
		"[_Entity]!", "For a supergraph's router: the entities in the order asked, with null for a miss.")
	s.member("_service: _Service!", "For a supergraph's router: this subgraph.")
	s.line("}")
	return s.String()
}

// relay is kept out of the subgraph's schema, where it would clash with a supergraph's own Node.
func relay() string {
	var s sdl
	s.line("# %s", notice)
	s.open("interface Node", "A row that can be fetched again by its `nodeId`.")
	s.member("nodeId: ID!", "An id that no row of any type shares.")
	s.line("}\n\nextend type Query {")
	s.field("node", []argument{{"nodeId: ID!", "A row's `nodeId`."}}, "Node", "Looks up a row of any type.")
	s.line("}\n")
	for _, o := range catalog.Types() {
		if o.ID() != nil {
			s.line("extend type %s implements Node", o.Name)
		}
	}
	return s.String()
}
