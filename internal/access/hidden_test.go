package access_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/internal/access"
)

func TestAMisspeltEntryIsNotTakenInSilence(t *testing.T) {
	for entry, cause := range map[string]string{
		"draft":             "is not drafts, unreleased, a type",
		"Invoice.ballance":  `Invoice has no field "ballance"`,
		"Invoice.id":        "give Invoice",
		"Account.Region__c": "GATEWAY_CUSTOMER_CUSTOM_FIELDS",
	} {
		_, err := access.ParseHidden([]string{"drafts", entry})
		assert.ErrorContains(t, err, cause)
	}
}
