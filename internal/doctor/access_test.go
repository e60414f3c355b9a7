package doctor_test

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/doctor"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func without(objects ...string) sandbox.Options { return sandbox.Options{DisabledObjects: objects} }

func refusal(reason string) sandbox.Fault {
	return sandbox.Reply(http.StatusForbidden, `{"reasons":[{"code":50000010,"message":"`+reason+`"}]}`)
}

func TestEveryMissingFeatureGetsOneRowAndNoFailure(t *testing.T) {
	var gated []string
	byFeature := map[string][]string{}
	for _, o := range catalog.Objects() {
		if o.Feature != "" {
			gated, byFeature[o.Feature] = append(gated, o.Name), append(byFeature[o.Feature], o.Name)
		}
	}
	for _, status := range []int{http.StatusBadRequest, http.StatusForbidden, http.StatusNotFound} {
		_, output, ok := visit{options: sandbox.Options{DisabledObjects: gated, DisabledStatus: status}}.run(t)
		assert.True(t, ok, output)
		assert.Equal(t, len(byFeature), strings.Count(output, " unavailable  "), output)
		for feature, objects := range byFeature {
			assert.Regexp(t, `(?m)^`+feature+` +unavailable +`+strings.Join(objects, ", ")+`$`, output)
		}
	}
}

func TestWhatIsRefused(t *testing.T) {
	noSettlement := sandbox.Options{NoInvoiceSettlement: true}
	noOldObjects := []string{"InvoicePayment", "InvoiceItemAdjustment"}
	expect(t, map[string]outcome{
		"no Invoice Settlement": {visit{options: noSettlement, require: "Ramps, invoice"}, true, []string{
			`Invoice Settlement +unavailable +CreditMemo, `, `InvoicePayment by invoice +ok`, `!warning|could not tell|Application parts|permission`,
		}},
		"a required feature": {visit{options: noSettlement, require: "invoice settlement"}, false, []string{`Invoice Settlement +FAILED.*\n.*is required`}},
		"a required object":  {visit{options: noSettlement, require: "DebitMemo"}, false, []string{`Invoice Settlement +FAILED.*\n.*--require names DebitMemo\.`}},
		"part of a feature": {visit{options: without("CreditMemo"), require: "DebitMemo"}, true, []string{
			`Invoice Settlement +unavailable +CreditMemo\n.*may be a permission`,
		}},
		"what Invoice Settlement replaces": {visit{options: sandbox.Options{NoZOQL: noOldObjects}}, true, []string{
			`Before Invoice Settlement +unavailable +InvoiceItemAdjustment, InvoicePayment\n`,
		}},
		"no way to an invoice's payments": {visit{options: sandbox.Options{NoInvoiceSettlement: true, NoZOQL: noOldObjects}}, false, []string{
			`InvoicePayment \(ZOQL over REST\) +FAILED`,
		}},
		"a gated object that is broken": {visit{fault: sandbox.OnPath("/ramps", sandbox.Reply(http.StatusFound, ""))}, false, []string{`Ramp +FAILED`}},
		"several objects for one cause": {visit{options: without("Refund", "PaymentRun", "BillingRun")}, false, []string{
			`3 checks +FAILED.*\n.*They are: BillingRun, PaymentRun, Refund\n`, `FAILED: 1\n`,
		}},
		"all of Object Query": {visit{fault: sandbox.OnPath("/object-query", refusal("hunter2"))}, false, []string{`Every object +FAILED.*\n.*\n.*whether Object Query is on`}},
		"a wrong entity": {visit{fault: refusal("hunter2"), config: func(c *zuora.Config) { c.EntityID = "e1" }}, false, []string{
			`Check that ZUORA_ENTITY_ID`, `Add --verbose`,
		}},
		"with Zuora's reason": {visit{fault: refusal(`No role for ` + sandbox.ClientSecret + `\u001b[2J`), verbose: true}, false, []string{
			`Zuora says: No role for \[secret\] \[2J\n`, `!Add --verbose`,
		}},
		"a feature, with Zuora's reason": {visit{fault: sandbox.OnPath("/ramps", refusal("Ramps are off")), verbose: true}, true, []string{
			`Ramps +unavailable +Ramp\n.*Zuora says: Ramps are off \(HTTP 403`,
		}},
	})
}

func TestWhenEverythingIsRefusedThereIsOneDiagnosis(t *testing.T) {
	tenant, output, ok := visit{fault: refusal("No.")}.run(t)
	assert.False(t, ok)
	assert.Equal(t, 1, strings.Count(output, "What to do"), output)
	assert.Contains(t, output, "set ZUORA_ENTITY_ID")
	assert.Less(t, strings.Count(output, "\n"), 15, output)
	assert.Less(t, len(tenant.Calls()), 10)
}

func TestRequiredNames(t *testing.T) {
	for list, want := range map[string][]string{
		"CreditMemo, ramp,":   {"CreditMemo", "Ramp"},
		"subscription":        {"ZuoraSubscription"},
		"orders":              {"Order"},
		"summary-statements":  {"SummaryStatement", "SummaryStatementRun"},
		"pdf,billing preview": {"BillingPreview", "PDF"},
		"Custom Objects":      {"CustomObject"},
	} {
		required := doctor.Required{}
		require.NoError(t, required.Add(list))
		assert.ElementsMatch(t, want, slices.Collect(maps.Keys(required)), list)
	}
	for list, want := range map[string]string{
		"Account,CreditMemmo": `"CreditMemmo" is no object or feature (the nearest is "CreditMemo")`,
		"invoice setlement":   `"Invoice Settlement"`,
		" , ":                 "name an object or a feature",
	} {
		assert.ErrorContains(t, doctor.Required{}.Add(list), want)
	}
}
