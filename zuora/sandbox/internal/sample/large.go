package sample

import (
	"fmt"
	"time"
)

const (
	largeOrders     = 120
	largeOrderLines = 140
	largeRecords    = 1200
)

// planLarge tells the year of the account that outgrows every page size. Its plan rates each call twice, and its
// usage ends with November, so every record has been billed into two processed rows.
func (c *company) planLarge(a *customer) {
	a.autoPay, a.termDays = true, 0
	var s *subscription
	c.at(newYear, 10*time.Hour+time.Minute, func() { s = c.signUp(a, enterprisePlan, 400, 1) })

	days := int(date(time.November, 30))
	for i := range largeRecords {
		slot := i * days * 4 / largeRecords
		c.planUsage(&s, day(1+slot/4), time.Duration(4+slot%4*5)*time.Hour, apiCalls, whole(c.between(300, 1400)))
	}

	const smallOrders = largeOrders - 2
	for i := range smallOrders {
		c.on(day(4+i*int(date(time.November, 10))/smallOrders), func() {
			c.addServices(c.placeOrder(a, completed, fmt.Sprint("Services for depot ", i+1)), c.between(1, 2))
		})
	}
	c.on(date(time.March, 18), func() {
		o := c.placeNumberedOrder(a, LargeOrder, completed, "Rollout of a collector to every depot")
		for depot := range largeOrderLines {
			c.shipHardware(o, whole(c.between(1, 3))).row.put("description", fmt.Sprint("Depot ", depot+1))
		}
	})
}
