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
		{Name: "achAccountType", Kind: Text, Doc: "The kind of US bank account.", Values: []string{"BusinessChecking", "Checking", "Saving"}},
		{Name: "achAddress1", Kind: Text, Traits: Prose, Doc: "The first line of the address, for a US bank account."},
		{Name: "achAddress2", Kind: Text, Traits: Prose, Doc: "The second line of the address, for a US bank account."},
		{Name: "achBankName", Kind: Text, Doc: "The bank that holds the US bank account."},
		{Name: "achCity", Kind: Text, Doc: "The city of the address, for a US bank account."},
		{Name: "achCountry", Kind: Text, Doc: "The country of the address, for a US bank account."},
		{Name: "achPostalCode", Kind: Text, Doc: "The ZIP code of the address, for a US bank account."},
		{Name: "achState", Kind: Text, Doc: "The state of the address, for a US bank account."},
	})
}

func bankAndCardDetails(searchable ...string) []Field {
	return withFilterAndSort(searchable, []Field{
		{Name: "bankBranchCode", Kind: Text, Doc: "The branch's code, for direct debit."},
		{Name: "bankCheckDigit", Kind: Text, Doc: "The check digits of the international account number."},
		{Name: "bankCity", Kind: Text, Doc: "The bank's city, for direct debit."},
		{Name: "bankCode", Kind: Text, Doc: "The bank's code or sort code, for direct debit."},
		{Name: "bankIdentificationNumber", Kind: Text, Doc: "The leading six or eight digits of the card or account number, which name the issuer."},
		{Name: "bankName", Kind: Text, Doc: "The bank's name, for direct debit."},
		{Name: "bankPostalCode", Kind: Text, Doc: "The bank's postal code, for direct debit."},
		{Name: "bankStreetName", Kind: Text, Doc: "The bank's street, for direct debit."},
		{Name: "bankStreetNumber", Kind: Text, Doc: "The bank's number in its street, for direct debit."},
		{Name: "bankTransferAccountName", Kind: Text, Doc: "The holder of the direct debit account."},
		{Name: "bankTransferAccountNumberMask", Kind: Text, Doc: "The direct debit account's number, masked."},
		{Name: "bankTransferAccountType", Kind: Text, Doc: "The kind of bank account, such as `Checking`, for direct debit."},
		{Name: "bankTransferType", Kind: Text, Doc: "The direct debit scheme.", Values: []string{"SEPA", "AutomatischIncasso", "LastschriftDE", "LastschriftAT", "DemandeDePrelevement", "DirectDebitUK", "Domicil", "LastschriftCH", "RID", "OrdenDeDomiciliacion", "Autogiro", "Betalingsservice"}},
		{Name: "businessIdentificationCode", Kind: Text, Doc: "The bank's BIC."},
		{Name: "city", Kind: Text, Doc: "The customer's city, for direct debit."},
		{Name: "country", Kind: Text, Doc: "The customer's country as a two-letter code, for direct debit."},
		{Name: "creditCardAddress1", Kind: Text, Traits: Prose, Doc: "The first line of the cardholder's address."},
		{Name: "creditCardAddress2", Kind: Text, Traits: Prose, Doc: "The second line of the cardholder's address."},
		{Name: "creditCardCity", Kind: Text, Doc: "The cardholder's city."},
		{Name: "creditCardCountry", Kind: Text, Doc: "The cardholder's country, by its name, which is never translated."},
		{Name: "creditCardExpirationMonth", Kind: Int, Doc: "The month in which the card expires, 1 to 12."},
		{Name: "creditCardExpirationYear", Kind: Int, Doc: "The year in which the card expires, in four digits."},
		{Name: "creditCardHolderName", Kind: Text, Doc: "The cardholder's full name."},
		{Name: "creditCardMaskNumber", Kind: Text, Doc: "The card's number, masked."},
		{Name: "creditCardPostalCode", Kind: Text, Doc: "The cardholder's postal or ZIP code."},
		{Name: "creditCardState", Kind: Text, Doc: "The cardholder's state or province."},
		{Name: "creditCardType", Kind: Text, Doc: "The card's brand, such as `Visa`."},
		{Name: "existingMandate", Kind: Text, Doc: "Whether the customer already had a direct debit mandate.", Values: []string{"Yes", "No"}},
		{Name: "email", Kind: Text, Traits: Prose, Doc: "The holder's email address."},
		{Name: "firstName", Kind: Text, Doc: "The customer's given name, for direct debit."},
		{Name: "ipAddress", Wire: "iPAddress", Kind: Text, Traits: Staff | Prose, Doc: "The IP address from which it was added or changed, kept for fraud checks."},
		{Name: "companyName", Kind: Text, Doc: "The company's name. Zuora advises against using this field."},
		{Name: "isCompany", Kind: Boolean, Doc: "Whether the holder is a company."},
		{Name: "lastFailedSaleTransactionDate", Kind: Date, Doc: "The day a charge to it last failed."},
		{Name: "lastName", Kind: Text, Doc: "The customer's family name, for direct debit."},
		{Name: "lastTransactionDateTime", Kind: DateTime, Doc: "When it was last tried."},
		{Name: "lastTransactionStatus", Kind: Text, Doc: "How the last try ended."},
		{Name: "mandateCreationDate", Kind: Date, Doc: "The day the mandate was made. A mandate is the customer's signed consent to direct debit."},
		{Name: "mandateId", Kind: Text, Traits: Staff, Doc: "The reference of the direct debit mandate."},
		{Name: "mandateReason", Kind: Text, Doc: "The reason that the payment gateway gives for the mandate."},
		{Name: "mandateReceived", Kind: Text, Doc: "Whether the mandate has been received.", Values: []string{"Yes", "No"}},
		{Name: "mandateStatus", Kind: Text, Doc: "The state of the mandate, in the payment gateway's words."},
		{Name: "mandateUpdateDate", Kind: Date, Doc: "The day the mandate last changed."},
		{Name: "maxConsecutivePaymentFailures", Kind: Int, Traits: Staff, Doc: "After this many failures in a row, payment runs stop trying it."},
		{Name: "name", Kind: Text, Doc: "A label on preloaded methods and some bank transfers; empty on most others."},
		{Name: "numConsecutiveFailures", Kind: Int, Doc: "How many payments have failed in a row."},
		{Name: "paymentMethodStatus", Kind: Text, Doc: "Whether it can be charged. `Scrubbed` means that its details were erased.", Values: []string{"Active", "Closed", "Scrubbed"}},
		{Name: "paymentRetryWindow", Kind: Int, Traits: Staff, Doc: "The hours to wait after a failure before it is tried again."},
		{Name: "paypalEmail", Kind: Text, Traits: Prose, Doc: "The email address of the PayPal account."},
		{Name: "paypalType", Kind: Text, Doc: "Which PayPal service takes the payments, such as Express Checkout or Adaptive Payments."},
		{Name: "phone", Kind: Text, Traits: Prose, Doc: "The phone number that the holder gave the bank."},
		{Name: "postalCode", Kind: Text, Doc: "The customer's postal code, for direct debit."},
		{Name: "state", Kind: Text, Doc: "The customer's state or province, for direct debit."},
		{Name: "streetName", Kind: Text, Doc: "The customer's street, for direct debit."},
		{Name: "streetNumber", Kind: Text, Doc: "The customer's house number, for direct debit."},
		{Name: "totalNumberOfErrorPayments", Kind: Int, Doc: "How many payments with it have failed."},
		{Name: "totalNumberOfProcessedPayments", Kind: Int, Doc: "How many payments with it have succeeded."},
		{Name: "type", Kind: Text, Doc: "The kind of method, such as `CreditCard`, `ACH` or `PayPal`."},
		{Name: "useDefaultRetryRule", Kind: Boolean, Traits: Staff, Doc: "Whether the tenant's retry rule applies in place of its own."},
		{Name: "subType", Kind: Text, Doc: "The subtype, on a kind of payment method that the tenant defined itself."},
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
