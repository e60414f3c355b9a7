package sample

import (
	"fmt"
	"strings"
)

const paymentGateway = "Sandbox Gateway"

// customer is an account, with what the stories need to know of it.
type customer struct {
	name, segment string
	place         place
	parent        *customer
	// payer is invoiced for what the customer buys.
	payer *customer
	// termDays is the time allowed to pay. With autoPay the payment method is charged the day after an invoice.
	termDays int
	autoPay  bool

	row, method, methodSnapshot *record
	// addresses holds the ids of the contacts and their snapshots, under the names that documents give them.
	addresses     *record
	subscriptions []*subscription
	unbilled      []*line

	invoices                                    []*document
	owed, debited, unappliedCash, unusedCredits amount
}

func (a *customer) paymentTerm() string {
	if a.termDays == 0 {
		return "Due Upon Receipt"
	}
	return fmt.Sprint("Net ", a.termDays)
}

// moveTo changes a customer's place before its account is opened, and with it any legal form in its name.
func (a *customer) moveTo(p place) {
	if name, hasForm := strings.CutSuffix(a.name, " "+a.place.legalForm); hasForm {
		a.name = name + " " + p.legalForm
	}
	a.place = p
}

// newCustomer names the nth account, which does not exist until it is opened.
func (c *company) newCustomer(n int, segment string) *customer {
	a := &customer{name: companyName(n), segment: segment, place: pick(c, places...), autoPay: c.chance(65)}
	if known, ok := founded[n]; ok {
		a.name, a.place = known.name, places[known.place]
	} else if c.chance(40) {
		a.name += " " + a.place.legalForm
	}
	if a.payer = a; !a.autoPay {
		a.termDays = pick(c, 15, 30, 30, 45)
	}
	c.customers = append(c.customers, a)
	return a
}

func (c *company) open(a *customer) {
	a.row = c.add("Account", Row{
		"accountNumber": c.serial("A"), "name": a.name, "status": "Active", "currency": a.place.currency, "autoPay": a.autoPay,
		"batch": fmt.Sprint("Batch", c.between(1, 3)), "bcdSettingOption": "ManualSet", "billCycleDay": c.today.time().Day(),
		"paymentTerm": a.paymentTerm(), "paymentGateway": paymentGateway, "invoiceDeliveryPrefsEmail": true,
		"additionalEmailAddresses": "billing@" + slug(a.name) + ".example", "crmId": "001" + strings.ToUpper(c.newID()[17:]),
		"salesRepName": c.personName(), "customerServiceRepName": c.personName(), "taxExemptStatus": "No", "taxCompanyCode": "CIRRUS",
		"notes":         pick(c, "", "", "Came in through a partner.", "Asked about annual billing.", "Prefers calls in the morning."),
		"creditBalance": zero, "Region__c": a.place.region, "Segment__c": a.segment, "Employees__c": c.headcount(a.segment),
		"ChurnRisk__c": pick(c, "Low", "Low", "Low", "Medium", "High"),
	})
	c.profile(a)
	if a.parent != nil {
		a.row.put("parentId", a.parent.row)
	}
	if !a.autoPay {
		a.row.put("purchaseOrderNumber", fmt.Sprint("PO-", c.between(10000, 99999)))
	}
	if a.place.tax == "VAT" {
		a.row.put("vatId", fmt.Sprintf("EX%09d", c.between(1, 999999999)))
	}
	billTo, billToSnapshot := c.addContact(a, "Accounts payable", Row{"asBillTo": true})
	soldTo, soldToSnapshot := c.addContact(a, "Workspace owner", Row{"asSoldTo": true, "asShipTo": true})
	a.addresses = newRecord("Invoice", Row{
		"billToContactId": billTo, "billToContactSnapshotId": billToSnapshot,
		"soldToContactId": soldTo, "soldToContactSnapshotId": soldToSnapshot,
		"shipToContactId": soldTo, "shipToContactSnapshotId": soldToSnapshot,
	})
	c.addPaymentMethod(a, billTo)
	a.row.set(Row{"billToId": billTo, "soldToId": soldTo, "shipToId": soldTo, "defaultPaymentMethodId": a.method})
	c.refresh(a)
}

func (c *company) headcount(segment string) int {
	switch segment {
	case "Enterprise":
		return 50 * c.between(20, 160)
	case "Mid-Market":
		return 10 * c.between(10, 90)
	}
	return c.between(4, 95)
}

func (c *company) addContact(a *customer, role string, uses Row) (contact, snapshot *record) {
	first, last, p := pick(c, firstNames...), pick(c, lastNames...), a.place
	contact = c.add("Contact", Row{
		"accountId": a.row, "firstName": first, "lastName": last, "description": role,
		"address1": fmt.Sprint(c.between(2, 480), " ", p.street), "address2": fmt.Sprint("Floor ", c.between(1, 12)),
		"city": p.city, "state": p.state, "postalCode": p.postalCode, "country": p.country,
		"workEmail": slug(first) + "." + slug(last) + "@" + slug(a.name) + ".example", "workPhone": fmt.Sprint(p.phone, c.between(10, 99)),
	})
	contact.set(uses)
	return contact, c.add("ContactSnapshot", Row{"contactId": contact}, contact)
}

func (c *company) addPaymentMethod(a *customer, holder *record) {
	name, digits := fmt.Sprint(holder.get("firstName"), " ", holder.get("lastName")), fmt.Sprint(c.between(1000, 9999))
	details := Row{
		"type": "CreditCard", "creditCardType": pick(c, "Visa", "MasterCard"), "creditCardMaskNumber": "************" + digits,
		"creditCardExpirationMonth": c.between(1, 12), "creditCardExpirationYear": c.between(2027, 2031), "creditCardHolderName": name,
		"creditCardAddress1": holder.get("address1"), "creditCardCity": a.place.city, "creditCardState": a.place.state,
		"creditCardPostalCode": a.place.postalCode, "creditCardCountry": a.place.country,
		"cardClass": "Credit", "cardProductType": "Commercial_or_Corporate_Card",
	}
	// The catalog leaves these out. They are here so that tests can show that they never get through.
	credentials := Row{
		"tokenId": "tok_" + c.newID(), "secondTokenId": "cus_" + c.newID(), "deviceSessionId": "dev_" + c.newID(),
		"methodSpecificData": `{"networkToken":"ntk_` + c.newID() + `"}`,
	}
	switch {
	case a.place.currency == "EUR":
		details = Row{
			"type": "BankTransfer", "bankTransferType": "SEPA", "bankTransferAccountName": a.name, "bankName": "Example Bank",
			"bankTransferAccountNumberMask": "******************" + digits, "mandateId": c.serial("MD-"), "mandateStatus": "active",
			"mandateReceived": "Yes", "mandateCreationDate": c.today, "country": a.place.country, "city": a.place.city,
		}
		credentials["iBAN"], credentials["identityNumber"] = "XX0000000000000000"+digits, c.serial("ID-")
	case a.segment == "SMB" && c.chance(10):
		details = Row{"type": "PayPal", "paypalEmail": holder.get("workEmail"), "paypalType": "ExpressCheckout"}
		credentials["paypalBaid"], credentials["paypalPreapprovalKey"] = "B-"+c.newID(), "PA-"+c.newID()
	}
	a.method = c.add("PaymentMethod", Row{
		"accountId": a.row, "active": true, "paymentMethodStatus": "Active", "useDefaultRetryRule": true, "email": holder.get("workEmail"),
		"ipAddress": fmt.Sprint("203.0.113.", c.between(1, 254)), "numConsecutiveFailures": 0,
		"totalNumberOfProcessedPayments": 0, "totalNumberOfErrorPayments": 0,
	})
	a.method.set(details)
	a.methodSnapshot = c.add("PaymentMethodSnapshot", Row{"paymentMethodId": a.method}, a.method)
	a.method.set(credentials)
	a.methodSnapshot.set(credentials)
}

// refresh brings an account's figures up to date.
func (c *company) refresh(a *customer) {
	var mrr amount
	for _, s := range a.subscriptions {
		mrr += s.mrr()
	}
	c.update(a.row, Row{
		"mrr": mrr, "balance": a.owed + a.debited - a.unappliedCash - a.unusedCredits, "lastMetricsUpdate": c.stamp,
		"totalInvoiceBalance": a.owed, "totalDebitMemoBalance": a.debited,
		"unappliedBalance": a.unappliedCash, "unappliedCreditMemoAmount": a.unusedCredits,
	})
}
