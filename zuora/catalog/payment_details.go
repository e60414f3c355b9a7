package catalog

import (
	"fmt"
	"slices"
)

// These are the fields that a payment method and its snapshots share.
//
// Ten of Zuora's fields are left out, for staff too, because they can be used to
// charge the customer or to identify them: tokenId, secondTokenId, paypalBaid,
// paypalPreapprovalKey, methodReferenceId, userReferenceId, methodSpecificData,
// deviceSessionId, identityNumber and iBAN.

func achDetails(searchable ...string) []Field {
	return withFilterAndSort(searchable, []Field{
		{Name: "achAbaCode", Kind: Text, Doc: "The US bank's nine-digit routing number."},
		{Name: "achAccountName", Kind: Text, Doc: "The holder of the US bank account."},
		{Name: "achAccountNumberMask", Kind: Text, Doc: "The US bank account's number, masked."},
		{Name: "achAccountType", Kind: Text, Values: []string{"BusinessChecking", "Checking", "Saving"}},
		{Name: "achAddress1", Kind: Text},
		{Name: "achAddress2", Kind: Text},
		{Name: "achBankName", Kind: Text},
		{Name: "achCity", Kind: Text},
		{Name: "achCountry", Kind: Text},
		{Name: "achPostalCode", Kind: Text},
		{Name: "achState", Kind: Text},
	})
}

func bankAndCardDetails(searchable ...string) []Field {
	return withFilterAndSort(searchable, []Field{
		{Name: "bankBranchCode", Kind: Text, Doc: "The branch's code, for direct debit."},
		{Name: "bankCheckDigit", Kind: Text, Doc: "The check digits of the international account number."},
		{Name: "bankCity", Kind: Text},
		{Name: "bankCode", Kind: Text, Doc: "The bank's code or sort code, for direct debit."},
		{Name: "bankIdentificationNumber", Kind: Text, Doc: "The leading six or eight digits of the card or account number, which name the issuer."},
		{Name: "bankName", Kind: Text},
		{Name: "bankPostalCode", Kind: Text},
		{Name: "bankStreetName", Kind: Text},
		{Name: "bankStreetNumber", Kind: Text},
		{Name: "bankTransferAccountName", Kind: Text, Doc: "The holder of the direct debit account."},
		{Name: "bankTransferAccountNumberMask", Kind: Text, Doc: "The direct debit account's number, masked."},
		{Name: "bankTransferAccountType", Kind: Text},
		{Name: "bankTransferType", Kind: Text, Doc: "The direct debit scheme.", Values: []string{"AutomatischIncasso", "LastschriftDE", "LastschriftAT", "DemandeDePrelevement", "DirectDebitUK", "Domicil", "LastschriftCH", "RID", "OrdenDeDomiciliacion", "Autogiro", "Betalingsservice"}},
		{Name: "businessIdentificationCode", Kind: Text, Doc: "The bank's BIC."},
		{Name: "city", Kind: Text},
		{Name: "country", Kind: Text},
		{Name: "creditCardAddress1", Kind: Text},
		{Name: "creditCardAddress2", Kind: Text},
		{Name: "creditCardCity", Kind: Text},
		{Name: "creditCardCountry", Kind: Text},
		{Name: "creditCardExpirationMonth", Kind: Int, Doc: "The month in which the card expires, 1 to 12."},
		{Name: "creditCardExpirationYear", Kind: Int, Doc: "The year in which the card expires, in four digits."},
		{Name: "creditCardHolderName", Kind: Text},
		{Name: "creditCardMaskNumber", Kind: Text, Doc: "The card's number, masked."},
		{Name: "creditCardPostalCode", Kind: Text},
		{Name: "creditCardState", Kind: Text},
		{Name: "creditCardType", Kind: Text, Doc: "The card's brand, such as `Visa`."},
		{Name: "existingMandate", Kind: Text, Doc: "Whether the customer already had a direct debit mandate.", Values: []string{"Yes", "No"}},
		{Name: "email", Kind: Text},
		{Name: "firstName", Kind: Text},
		{Name: "ipAddress", Wire: "iPAddress", Kind: Text, Traits: Staff, Doc: "The IP address from which it was added or changed, kept for fraud checks."},
		{Name: "companyName", Kind: Text},
		{Name: "isCompany", Kind: Boolean, Doc: "Whether the holder is a company."},
		{Name: "lastFailedSaleTransactionDate", Kind: Date, Doc: "The day a charge to it last failed."},
		{Name: "lastName", Kind: Text},
		{Name: "lastTransactionDateTime", Kind: DateTime, Doc: "When it was last tried."},
		{Name: "lastTransactionStatus", Kind: Text, Doc: "How the last try ended."},
		{Name: "mandateCreationDate", Kind: Date},
		{Name: "mandateId", Kind: Text, Traits: Staff, Doc: "The reference of the direct debit mandate."},
		{Name: "mandateReason", Kind: Text},
		{Name: "mandateReceived", Kind: Text, Doc: "Whether the mandate has been received.", Values: []string{"Yes", "No"}},
		{Name: "mandateStatus", Kind: Text},
		{Name: "mandateUpdateDate", Kind: Date},
		{Name: "maxConsecutivePaymentFailures", Kind: Int, Traits: Staff, Doc: "After this many failures in a row, payment runs stop trying it."},
		{Name: "name", Kind: Text, Doc: "A label on preloaded methods and some bank transfers; empty on most others."},
		{Name: "numConsecutiveFailures", Kind: Int, Doc: "How many payments have failed in a row."},
		{Name: "paymentMethodStatus", Kind: Text, Doc: "Whether it can be charged. `Scrubbed` means that its details were erased.", Values: []string{"Active", "Closed", "Scrubbed"}},
		{Name: "paymentRetryWindow", Kind: Int, Traits: Staff, Doc: "The hours to wait after a failure before it is tried again."},
		{Name: "paypalEmail", Kind: Text},
		{Name: "paypalType", Kind: Text},
		{Name: "phone", Kind: Text},
		{Name: "postalCode", Kind: Text},
		{Name: "state", Kind: Text},
		{Name: "streetName", Kind: Text},
		{Name: "streetNumber", Kind: Text},
		{Name: "totalNumberOfErrorPayments", Kind: Int, Doc: "How many payments with it have failed."},
		{Name: "totalNumberOfProcessedPayments", Kind: Int, Doc: "How many payments with it have succeeded."},
		{Name: "type", Kind: Text, Doc: "The kind of method, such as `CreditCard`, `ACH` or `PayPal`."},
		{Name: "useDefaultRetryRule", Kind: Boolean, Traits: Staff, Doc: "Whether the tenant's retry rule applies in place of its own."},
		{Name: "subType", Kind: Text},
	})
}

// withFilterAndSort marks the named fields, since Zuora searches the two objects by different ones.
func withFilterAndSort(names []string, fields []Field) []Field {
	for _, name := range names {
		i := slices.IndexFunc(fields, func(f Field) bool { return f.Name == name })
		if i < 0 {
			panic(fmt.Sprintf("catalog: %q is not among these payment details", name))
		}
		fields[i].Traits |= Filter | Sort
	}
	return fields
}
