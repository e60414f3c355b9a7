package sample

import (
	"encoding/json"
	"strconv"
	"strings"
)

// amount is money or a quantity, in millionths, so that sums are exact.
type amount int64

const (
	one  amount = 1_000_000
	cent        = one / 100
	zero amount = 0
)

func whole(n int) amount { return amount(n) * one }

// times is exact while the two have six decimal places between them.
func (a amount) times(b amount) amount { return a/one*b + a%one*b/one }

// rounded takes an amount that is not negative to the nearest cent.
func (a amount) rounded() amount { return (a + cent/2) / cent * cent }

// number spells the amount as Zuora does, with one decimal place at least.
func (a amount) number() json.Number {
	if a < 0 {
		return "-" + (-a).number()
	}
	places := strconv.Itoa(int(one + a%one))[1:]
	return json.Number(strconv.Itoa(int(a/one)) + "." + places[:1] + strings.TrimRight(places[1:], "0"))
}
