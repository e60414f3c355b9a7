package load

import (
	"cmp"
	"context"
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// subject is one list of a batch: the root's, or one parent's. A parent with versions can have several keys.
type subject struct {
	parent *Record
	keys   []string
	// versions are those that the keys are of, where they had to be read.
	versions []*Record
	run      run
	// sampled is how many rows a call for it alone brought, or more than a page if there were more.
	sampled int
	sums    ledger
}

// subjects are the lists that a batch's edges ask for, each once.
type subjects struct {
	edges []edge
	// relation is nil at the root. key is the rows' field that holds their subject's key.
	relation *catalog.Relation
	key      *catalog.Field
	all      []*subject
	// of follows edges.
	of []*subject
}

// resolve finds each edge's subject. Those that cannot be read have their error, and are not in all.
func (ss *subjects) resolve(ctx context.Context, r *request) {
	link := ss.edges[0].link
	ss.relation, ss.of = link.Relation, make([]*subject, len(ss.edges))
	versions := catalog.OwnVersion
	if link.List != nil {
		versions = link.List.Versions
	}
	parentKey := ss.joinOn(versions)
	others := ss.readOtherVersions(ctx, r, parentKey, versions)

	byFirstKey := make(map[string]*subject, len(ss.edges))
	for i, e := range ss.edges {
		s := &subject{parent: e.node.record, keys: []string{""}}
		if parentKey != nil {
			if s.keys[0] = s.parent.text(parentKey); s.keys[0] == "" {
				s.run.err = unreadable(ss.relation.From, parentKey)
			} else if others != nil && s.parent.otherVersionsMatter(versions) {
				s.takeVersions(others.at(s.parent.hint(ss.relation.From.Number)), versions)
			}
		}
		if known := byFirstKey[sameKey(s.keys[0])]; known != nil && s.run.err == nil {
			s = known
		} else if s.run.err == nil {
			byFirstKey[sameKey(s.keys[0])], ss.all = s, append(ss.all, s)
		}
		ss.of[i] = s
	}
	if ss.relation != nil {
		r.OnBatch(ss.relation.To.Name, len(ss.all))
	}
}

// joinOn sets key, and returns the parent's field that it refers to.
func (ss *subjects) joinOn(versions catalog.Versions) *catalog.Field {
	r := ss.relation
	if r == nil {
		return nil
	}
	ss.key = r.ForeignKey
	if versions == catalog.AllVersions && r.NumberKey != "" {
		ss.key = r.To.Field(r.NumberKey)
	} else if !r.ByNumber {
		return r.From.ID()
	}
	return r.From.Field(r.From.Number)
}

func (ss *subjects) readOtherVersions(ctx context.Context, r *request, parentKey *catalog.Field, versions catalog.Versions) byKey {
	if versions == catalog.OwnVersion || parentKey != ss.relation.From.ID() {
		return nil
	}
	var numbers []string
	for _, e := range ss.edges {
		if parent := e.node.record; parent.otherVersionsMatter(versions) {
			numbers = append(numbers, parent.hint(ss.relation.From.Number))
		}
	}
	return r.readVersions(ctx, ss.relation, numbers)
}

func (s *subject) takeVersions(found keyRows, versions catalog.Versions) {
	if s.run.err = found.err; len(found.records) == 0 {
		return
	}
	if versions == catalog.LatestVersion {
		found.records = found.records[len(found.records)-1:]
	}
	s.keys, s.versions = s.keys[:0], found.records
	for _, version := range found.records {
		s.keys = append(s.keys, version.id())
	}
}

// under narrows the listing to the rows of the group.
func (ss *subjects) under(l listing, group []*subject) listing {
	if ss.relation == nil {
		return l
	}
	if len(group) > 1 {
		l.need = l.need.With(ss.key)
	}
	return l.where(oneOf(ss.key, keysOf(group)))
}

func keysOf(group []*subject) (keys []string) {
	for _, s := range group {
		keys = append(keys, s.keys...)
	}
	return keys
}

// groups splits subjects into those that share a call, of at most size each.
func (ss *subjects) groups(all []*subject, size int) (groups [][]*subject) {
	o := catalog.ObjectQuery
	if ss.relation != nil {
		o = ss.relation.To.Source
	}
	var listed []*subject
	keys, bytes := 1, 1
	for _, s := range all {
		length := 0
		for _, key := range s.keys {
			length += len(key) + len(",")
		}
		if o == catalog.UsageV1 || o != catalog.ZOQL && (len(s.keys) > manyKeys || !zuora.FitsInList(s.keys[0])) {
			groups = append(groups, []*subject{s})
		} else {
			listed, keys, bytes = append(listed, s), max(keys, len(s.keys)), max(bytes, length)
		}
	}
	if o != catalog.ZOQL {
		size = min(size, zuora.MaxIn/keys, maxKeyBytes/bytes)
	}
	return append(groups, evenly(listed, max(1, size))...)
}

// manyKeys is how many versions make a subject go alone, so that it does not shrink every group.
const manyKeys = 10

// sorter tells which subject of a group a row belongs to.
type sorter struct {
	key   *catalog.Field
	only  *subject
	byKey map[string]*subject
}

func (ss *subjects) sorter(group []*subject) sorter {
	if len(group) == 1 {
		return sorter{only: group[0]}
	}
	byKey := make(map[string]*subject, len(group))
	for _, s := range group {
		for _, key := range s.keys {
			byKey[sameKey(key)] = s
		}
	}
	return sorter{key: ss.key, byKey: byKey}
}

// of returns nil for a row that lacks its key, as rows do in Zuora's own ZOQL sample.
func (s sorter) of(record *Record) *subject {
	if s.only != nil {
		return s.only
	}
	return s.byKey[sameKey(record.text(s.key))]
}

// owns reports whether the row's key is one of the subject's.
func (s *subject) owns(record *Record, key *catalog.Field) bool {
	text := sameKey(record.text(key))
	return slices.ContainsFunc(s.keys, func(own string) bool { return sameKey(own) == text })
}

func failAll(group []*subject, err error) {
	for _, s := range group {
		s.run.err = cmp.Or(s.run.err, err)
	}
}
