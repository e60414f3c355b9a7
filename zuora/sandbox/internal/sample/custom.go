package sample

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"time"
)

const fleetSize = 130

// profile gives the first accounts, and every tenth, a custom field of each type that the others lack.
func (c *company) profile(a *customer) {
	n := c.lastSerial("A")
	if n > firstUsual && n%10 != 0 {
		return
	}
	a.row.set(Row{
		"StatusPage__c": "https://status." + slug(a.name) + ".example/", "IsReference__c": n%3 == 1,
		// The first is the lowest integer that a float64 cannot hold.
		"LedgerKey__c":   json.Number(fmt.Sprint(int64(1<<53) + int64(n))),
		"HealthScore__c": json.Number(fmt.Sprintf("0.%09d", 999_999_999-int64(n)*123_456_789%700_000_000)),
		"NextReview__c":  c.today.addMonths(termMonths).String(), "OnboardedAt__c": c.stamp,
		"Channels__c":     []string{"Email", "Email;Phone", "Email;Phone;Chat"}[n%3],
		"HandoverNote__c": "Handed over by " + a.row.get("salesRepName").(string),
	})
}

// cars are the rows of a custom object: the fleet of the engineers who install collectors.
func cars() []Row {
	const withMilliseconds = "2006-01-02T15:04:05.000Z"
	random := rand.New(rand.NewPCG(2026, 5))
	uuid := func() string {
		return fmt.Sprintf("%08x-%04x-4%03x-a%03x-%012x", random.Uint32(), random.IntN(1<<16), random.IntN(1<<12), random.IntN(1<<12), random.Uint64()>>16)
	}
	rows, user := make([]Row, fleetSize), uuid()
	for i := range rows {
		created := day(2 * i).time().Add(time.Duration(random.IntN(86_400_000)) * time.Millisecond)
		rows[i] = Row{
			"id": uuid(), "createdById": user, "updatedById": user,
			"createdDate": created.Format(withMilliseconds), "updatedDate": created.AddDate(0, 0, i%30).Format(withMilliseconds),
			"make__c": []string{"Aurora", "Bramble", "Corvid"}[i%3], "plate__c": fmt.Sprintf("CIR-%03d", i+1), "year__c": 2019 + random.IntN(8),
		}
		if i%7 == 0 {
			rows[i]["remarks__c"] = "Has a roof rack"
		}
	}
	return rows
}
