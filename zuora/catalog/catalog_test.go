package catalog_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/catalog"
)

func eachObject(t *testing.T, check func(t *testing.T, o *catalog.Object)) {
	t.Helper()
	require.NotEmpty(t, catalog.Objects())
	for _, o := range catalog.Objects() {
		t.Run(o.Name, func(t *testing.T) { check(t, o) })
	}
}

func TestEverythingIsDescribedInSentences(t *testing.T) {
	const sentence = `^[A-Z].*\.$`
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		assert.Regexp(t, sentence, o.Doc)
		for _, r := range o.Relations {
			assert.Regexp(t, sentence, r.Doc, r.Name)
		}
		for _, totals := range o.Totals {
			assert.Regexp(t, sentence, totals.Doc, totals.Name)
		}
		for _, f := range o.Fields {
			assert.Regexp(t, sentence, f.Doc, f.Name)
		}
	})
}

func TestAKeyIsDescribedByItsRelationUnlessItHasItsOwnWords(t *testing.T) {
	assert.Equal(t, "The id of `order`: the order that defined the ramp.", catalog.Named("Ramp").Field("orderId").Doc)
	assert.Equal(t, "The id of `account`, which the order was placed under.", catalog.Named("Order").Field("accountId").Doc)
}

func TestNamesAreUnique(t *testing.T) {
	taken := map[string]bool{}
	claim := func(t *testing.T, scope, name string) {
		t.Helper()
		key := scope + " " + strings.ToLower(name) // Zuora ignores case.
		assert.False(t, taken[key], "%s %s is there twice", scope, name)
		taken[key] = true
	}
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		claim(t, "type", o.Name)
		if o.HasRoots() {
			claim(t, "root", o.Singular)
			claim(t, "root", o.Plural)
			claim(t, "path", o.Path)
		}
		claim(t, o.Name, "customFields")
		for _, f := range o.Fields {
			claim(t, o.Name, f.Name)
			claim(t, o.Name+" wire name", f.Wire)
		}
		for _, r := range o.Relations {
			claim(t, o.Name, r.Name)
		}
		for _, totals := range o.Totals {
			claim(t, o.Name, totals.Name)
		}
		for _, path := range o.Expands {
			claim(t, o.Name+" expand path", path)
		}
	})
}

// follow returns the relations along an expand[] path, and whether each segment named one.
func follow(o *catalog.Object, path string) (relations []*catalog.Relation, ok bool) {
	for _, segment := range strings.Split(path, ".") {
		i := slices.IndexFunc(o.Relations, func(r catalog.Relation) bool { return r.Segment == segment })
		if i < 0 {
			return relations, false
		}
		relations = append(relations, &o.Relations[i])
		o = o.Relations[i].To
	}
	return relations, true
}

func TestExpandPathsFollowRelations(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		for _, path := range o.Expands {
			assert.Equal(t, catalog.ObjectQuery, o.Source, "only Object Query routes take expand[]")
			_, ok := follow(o, path)
			assert.True(t, ok, "%s has a segment that is no relation's name in lower case", path)
		}
	})
}

func TestEveryRelationCanBeRead(t *testing.T) {
	expandable := map[*catalog.Relation]bool{}
	for _, o := range catalog.Objects() {
		for _, path := range o.Expands {
			relations, _ := follow(o, path)
			for _, r := range relations {
				expandable[r] = true
			}
		}
	}
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		for i := range o.Relations {
			r := &o.Relations[i]
			if r.OnlyExpands() {
				assert.True(t, expandable[r], "%s cannot be loaded by key, and no route expands it", r.Name)
			}
			if r.ForeignKey != nil {
				assert.Equal(t, catalog.ID, r.ForeignKey.Kind, "the key of %s", r.Name)
				assert.False(t, r.ForeignKey.Is(catalog.Staff), "%s would give away its staff-only key", r.Name)
			}
		}
	})
}

func TestOwnersEndAtAnAccount(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		switch {
		case o.Owner.Public:
			assert.Equal(t, catalog.Owner{Public: true}, o.Owner, "a public row has no owner")
		case o.Owner.Field != "" || len(o.Owner.Parents) > 0:
			requireWayToAccount(t, o, nil)
		}
	})
}

func requireWayToAccount(t *testing.T, o *catalog.Object, trail []string) {
	t.Helper()
	require.NotContains(t, trail, o.Name, "the owners form a cycle")
	trail = append(slices.Clone(trail), o.Name)
	if o.Owner.Field == "" {
		require.NotEmpty(t, o.Owner.Parents, "%v ends at no account", trail)
	} else {
		require.True(t, holdsAccountID(o, o.Owner.Field), "%s.%s is no account's id", o.Name, o.Owner.Field)
	}
	for _, name := range o.Owner.Parents {
		r := o.Relation(name)
		require.NotNil(t, r, "%s has no relation %s", o.Name, name)
		require.True(t, !r.Many && r.ForeignKey != nil, "%s.%s is not a to-one with a key", o.Name, name)
		requireWayToAccount(t, r.To, trail)
	}
}

func holdsAccountID(o *catalog.Object, field string) bool {
	if o.Name == "Account" {
		return field == "id"
	}
	return slices.ContainsFunc(o.Relations, func(r catalog.Relation) bool {
		return !r.Many && r.Target == "Account" && r.Key == field
	})
}

func requireField(t *testing.T, o *catalog.Object, name string, kind catalog.Kind) *catalog.Field {
	t.Helper()
	f := o.Field(name)
	require.NotNil(t, f, "%s has no field %q", o.Name, name)
	require.Equal(t, kind.Scalar(), f.Kind.Scalar(), name)
	return f
}

func TestNamedFieldsExist(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		requireField(t, o, "id", catalog.ID)
		if o.Number != "" || o.NumberIsKey || o.Latest != "" {
			number := requireField(t, o, o.Number, catalog.Text)
			assert.True(t, !o.NumberIsKey || number.Is(catalog.Filter), "entities are batched by a filter on their key")
		}
		if o.Latest != "" {
			assert.True(t, requireField(t, o, o.Latest, catalog.Boolean).Is(catalog.Filter), "%s must be filterable", o.Latest)
		}
		for _, totals := range o.Totals {
			r := o.Relation(totals.Relation)
			require.True(t, r != nil && r.Many, "%s sums no to-many relation", totals.Name)
			when := r.To.Field(totals.Time)
			assert.Contains(t, []catalog.Kind{catalog.Date, catalog.DateTime}, when.Kind, totals.Time)
			assert.True(t, when.Is(catalog.Filter) && when.Is(catalog.Sort), "%s must be filterable and sortable", totals.Time)
			requireField(t, r.To, totals.Unit, catalog.Text)
			requireField(t, r.To, totals.Quantity, catalog.Decimal)
		}
	})
}

func TestEverySourceOfAMemberExists(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		for _, name := range append(o.Members(), catalog.Questions[:]...) {
			for _, source := range (catalog.Member{Object: o, Name: name}).Sources() {
				assert.Contains(t, slices.Concat([]string{""}, source.Object.Members(), catalog.Questions[:]), source.Name, "a source of %s, on %s", name, source.Object.Name)
			}
		}
		for _, d := range catalog.Dimensions {
			if m := o.Measure(d); m != nil {
				for _, name := range m.Fields {
					assert.True(t, o.Field(name) != nil && o.Field(name).Kind.Ordered(), "%s cannot be summed", name)
				}
				for _, name := range m.Unit {
					member, _, _ := strings.Cut(name, ".")
					assert.Contains(t, o.Members(), member)
				}
			}
		}
	})
}

func TestEverySummedFieldSaysWhatMakesTwoRowsUnlike(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		var summed, answered []string
		for _, f := range o.Summed() {
			summed = append(summed, f.Name)
		}
		for _, likeness := range o.Sums {
			answered = append(answered, likeness.Fields...)
			for _, name := range likeness.By {
				require.NotNil(t, o.Field(name), name)
				assert.Subset(t, o.Field(name).Values, likeness.Apart)
				assert.True(t, o.Field(name).Groups() || o.Field(name).Dated(), "nothing can be grouped by %s", name)
			}
			assert.Equal(t, likeness.By != nil || likeness.Meaningless, likeness.Why != "", likeness.Fields)
			assert.True(t, !likeness.OverSpan || o.InForce != nil, likeness.Fields)
		}
		assert.ElementsMatch(t, summed, answered, "give each an entry in Sums")
	})
}

func TestOneParentDecidesBothOwnerAndWithholding(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		rule := o.Withheld
		if rule == nil || rule.Parent == "" {
			return
		}
		parent := o.Relation(rule.Parent)
		require.NotNil(t, parent.To.Withheld, "%s is never withheld", parent.Name)
		assert.Equal(t, rule.Word, parent.To.Withheld.Word)
		assert.True(t, o.Owner.Parents == nil || slices.Equal(o.Owner.Parents, rule.Parents()))
	})
}

func TestRootsCanBePagedAndBatched(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		hasRoute := o.Source == catalog.ObjectQuery || o.Source == catalog.ZOQL
		require.Equal(t, hasRoute, o.Path != "", "Path goes with a route")
		require.Equal(t, o.HasRoots(), o.Singular != "", "Singular goes with Plural")
		if o.Source != catalog.ZOQL {
			require.Equal(t, hasRoute, o.HasRoots(), "every Object Query route has roots, and nothing without a route does")
		}
		if hasRoute {
			assert.True(t, requireField(t, o, "id", catalog.ID).Is(catalog.Filter), "id must be filterable")
		}
		if o.Source == catalog.ObjectQuery {
			assert.NotNil(t, o.DefaultSort(), "updatedDate, id or the number must be sortable")
		}
	})
}

func TestARowThatNeedsAFeatureGivesItToItsParts(t *testing.T) {
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		if len(o.Owner.Parents) != 1 {
			return
		}
		if feature := o.Relation(o.Owner.Parents[0]).To.Feature; feature != "" {
			assert.NotEmpty(t, o.Feature, "it needs %s, or a feature that builds on it", feature)
		}
	})
}

func TestPaymentCredentialsAreLeftOut(t *testing.T) {
	leftOut := []string{
		"tokenid", "secondtokenid", "paypalbaid", "paypalpreapprovalkey", "methodreferenceid", "userreferenceid",
		"methodspecificdata", "devicesessionid", "identitynumber", "iban",
		// Zuora's other APIs have these too.
		"creditcardnumber", "creditcardsecuritycode", "achaccountnumber", "banktransferaccountnumber",
	}
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		for _, f := range o.Fields {
			assert.NotContains(t, leftOut, f.Param)
		}
	})
}

func TestInternalFieldsAreStaffOnly(t *testing.T) {
	const internal = `(?i)^(notes|comments?|crmId|batch(es|Name)?|filename|importId|sequenceSetId|communicationProfileId|` +
		`(revRec|revenue|gatewayResponse).*|.*(RepName|ById|TemplateId|ErrorMessage|__QT)|.*(Accounting|GlAccount|journalEntry).*)$`
	eachObject(t, func(t *testing.T, o *catalog.Object) {
		for _, f := range o.Fields {
			if !f.Is(catalog.Staff) {
				assert.NotRegexp(t, internal, f.Name, "customers can read it")
			}
		}
	})
}
