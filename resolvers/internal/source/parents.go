package source

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Parent is the row that one list is under. At the root it has no Record.
type Parent struct {
	// Index is its place in All.
	Index  int
	Record *row.Record
	// Keys are what its rows are found by. A parent with versions can have several.
	Keys []string
	// Err is why its keys could not be found out.
	Err error

	// versions are those that the keys are of, where they had to be read.
	versions []*row.Record
}

// Parents are the rows under which one relation is listed.
type Parents struct {
	// All has each list once, but none with an Err. Of follows the records that were given.
	All, Of []*Parent

	// relation is nil at the root. key is the rows' field that holds their parent's key.
	relation *catalog.Relation
	key      *catalog.Field
}

// Parents finds the keys of each record's list, over the given versions of it.
func (s *Session) Parents(ctx context.Context, relation *catalog.Relation, versions catalog.Versions, records []*row.Record) *Parents {
	ps := &Parents{relation: relation, Of: make([]*Parent, len(records))}
	if relation == nil {
		ps.All = []*Parent{{Keys: []string{""}}}
		ps.Of = slices.Repeat(ps.All, len(records))
		return ps
	}
	if relation.Join != nil {
		versions = catalog.OwnVersion // it is the rows between that span them
	}
	from := relation.From
	parentKey := from.ID()
	if ps.key = relation.ForeignKey; versions == catalog.AllVersions && relation.NumberKey != "" {
		ps.key, parentKey = relation.To.Field(relation.NumberKey), from.Field(from.Number)
	} else if relation.ByNumber {
		parentKey = from.Field(from.Number)
	}
	needsVersions := func(record *row.Record) bool { return parentKey == from.ID() && record.OtherVersionsMatter(versions) }
	var numbers []string
	for _, record := range records {
		if needsVersions(record) {
			numbers = append(numbers, record.Named(from.Number))
		}
	}
	others := s.versions(ctx, relation, numbers)

	byFirstKey := make(map[string]*Parent, len(records))
	for i, record := range records {
		p := &Parent{Index: len(ps.All), Record: record, Keys: []string{record.Text(parentKey)}}
		if p.Keys[0] == "" {
			p.Err = row.Unreadable(from, parentKey)
		} else if needsVersions(record) {
			p.takeVersions(All(others.Of(record.Named(from.Number))), versions)
		}
		if known := byFirstKey[sameKey(p.Keys[0])]; p.Err == nil && known != nil {
			p = known
		} else if p.Err == nil {
			byFirstKey[sameKey(p.Keys[0])], ps.All = p, append(ps.All, p)
		}
		ps.Of[i] = p
	}
	s.tenant.onBatch(relation.To.Name, len(ps.All))
	return ps
}

// versions returns every version of the relation's parents with these numbers, oldest first.
func (s *Session) versions(ctx context.Context, relation *catalog.Relation, numbers []string) Keyed {
	if numbers == nil {
		return nil
	}
	o := relation.From
	fields := []string{"id", o.Version}
	if relation.Detour != nil {
		fields = append(fields, relation.Detour.From...)
	}
	q := Query{Need: plan.NeedOf(plan.Fields(o, fields...))}
	found := AtOneMoment(s, func(m *Moment) Keyed { return m.ByKey(ctx, q, o.Field(o.Number), numbers) })
	for _, versions := range found {
		slices.SortStableFunc(versions.records, row.CompareVersions)
	}
	return found
}

func (p *Parent) takeVersions(found Found, versions catalog.Versions) {
	records, err := found.Records()
	if len(records) == 0 {
		p.Err = err
		return
	}
	if versions == catalog.LatestVersion {
		records = records[len(records)-1:]
	}
	p.Keys, p.versions = nil, records
	for _, version := range records {
		p.Keys = append(p.Keys, version.ID())
	}
}

// Key returns the rows' field that holds their parent's key.
func (ps *Parents) Key() *catalog.Field { return ps.key }

// Under narrows the query to the rows of the group.
func (ps *Parents) Under(q Query, group []*Parent) Query {
	if ps.relation == nil {
		return q
	}
	if len(group) > 1 {
		q.Need = q.Need.With(ps.key)
		// ZOQL has no parentheses, so narrowing would repeat every parent for every account.
		if !q.Limits().InURL && q.Need.Checks()&plan.Owned != 0 {
			q.Narrowing = nil
		}
	}
	q.Parent = new(oneOf(ps.key, keysOf(group)))
	return q
}

func keysOf(group []*Parent) (keys []string) {
	for _, p := range group {
		keys = append(keys, p.Keys...)
	}
	return keys
}

// manyKeys is how many versions make a parent go alone, so that it does not shrink every group.
const manyKeys = 10

// Group splits parents into those that can share a call of the source, of at most size each.
func Group(parents []*Parent, limits Limits, size int) (groups [][]*Parent) {
	if size = min(size, limits.KeysPerCall); !limits.InURL {
		return schedule.Evenly(parents, size)
	}
	var listed []*Parent
	keys, bytes := 1, 1
	for _, p := range parents {
		if len(p.Keys) > manyKeys || !zuora.FitsInList(p.Keys[0]) {
			groups = append(groups, []*Parent{p})
			continue
		}
		length := 0
		for _, key := range p.Keys {
			length += len(key) + len(",")
		}
		listed, keys, bytes = append(listed, p), max(keys, len(p.Keys)), max(bytes, length)
	}
	return append(groups, schedule.Evenly(listed, max(1, min(size, limits.Keys/keys, maxKeyBytes/bytes)))...)
}

// Router returns a function that tells, for a row of the query Under the group, its parent's index in the group.
// That is -1 for a row that lacks its key, as rows do in Zuora's own ZOQL sample.
func (ps *Parents) Router(group []*Parent) func(*row.Record) int {
	if len(group) == 1 {
		return func(*row.Record) int { return 0 }
	}
	return ps.Matcher(group)
}

// Matcher is Router for a list that holds other parents' rows too, which get -1.
func (ps *Parents) Matcher(group []*Parent) func(*row.Record) int {
	byKey := make(map[string]int, len(group))
	for i, p := range group {
		for _, key := range p.Keys {
			byKey[sameKey(key)] = i + 1
		}
	}
	return func(record *row.Record) int { return byKey[sameKey(record.Text(ps.key))] - 1 }
}

// Holds reports whether the row's key is one of the parent's.
func (ps *Parents) Holds(p *Parent, record *row.Record) bool {
	text := sameKey(record.Text(ps.key))
	return slices.ContainsFunc(p.Keys, func(own string) bool { return sameKey(own) == text })
}
