package caveat

import (
	"cmp"
	"slices"
	"strings"
)

// wording is what a caveat's message says: what is wrong with the use, and the argument that cures it.
type wording struct {
	trouble, cure string
	// plain leaves out the advice on signs, where the cure has its own.
	plain bool
}

const effectCure = "Give `inEffect: true` to leave them out, or `inEffect: null` if you mean them all."

var (
	documentWording = wording{
		trouble: "can take in rows that never took effect or were undone, such as drafts, failed payments, reversed invoices or their lines.",
		cure:    effectCure,
	}
	draftSubscriptionWording = wording{
		trouble: "can take in what never took effect or was undone: draft and pending subscriptions, their parts, and reverted plans and charges.",
		cure:    effectCure,
	}
	versionWording = wording{
		trouble: "can take in old versions of subscriptions, and so meet one subscription several times.",
		cure:    "Give `versions: LATEST` for one row each, or `versions: ALL` if you mean every version.", plain: true,
	}
	copyWording = wording{
		trouble: "is not under one version of a subscription, so it can take in the copies that old versions keep of these rows.",
		cure:    "Give `versions: LATEST` for those of the latest versions, or `versions: ALL` if you mean every copy.", plain: true,
	}
	ownVersionWording = wording{
		trouble: "has only the rows of this version of the subscription, and each amendment makes another version.",
		cure:    "Give `allVersions: true` for them all, or `allVersions: false` if you mean this version.", plain: true,
	}
	outdatedWording = wording{
		trouble: "reads the version of the subscription that an id names. Once it is amended, its status, dates and revenue are not today's.",
		cure:    "Read them under `latest`, or name `version` too if you mean this one.", plain: true,
	}
	chargeWording = wording{
		trouble: "can take in charges that have ended or have not begun. Each change of price or quantity leaves one.",
		cure:    "For those in force, give `activeOn` or use the subscription's `currentCharges`. Give `activeOn: null` if you mean them all.",
	}
	spanWording = wording{
		trouble: "adds up values that each hold only for their own dates, so a charge whose price or quantity has changed counts twice.",
		cure:    "Give `activeOn` for the sum on one day, or use the subscription's `currentCharges`.", plain: true,
	}
	planWording = wording{
		trouble: "can take in plans that were removed or have not begun.",
		cure:    "Give `activeOn` for those in force on a day, or `activeOn: null` if you mean them all.", plain: true,
	}
	productWording = wording{
		trouble: "can take in rows that are not on sale today.",
		cure:    "Give `activeOn` for those on sale on a day, or `activeOn: null` if you mean them all.",
	}
)

// Message says what can mislead, and what to write instead.
func (o *Open) Message() string {
	subject := [...]string{Page: "This list", Total: "`" + o.name + "`", ListCondition: "The condition `" + o.name + "`", Row: "This field", RowCondition: "The condition `" + o.name + "`"}[o.kind]
	sentences := []string{subject, o.wording.trouble, o.wording.cure}
	if !o.wording.plain {
		tellApart := cmp.Or(map[Kind]string{Page: "Or select", Total: "Or filter or group by"}[o.kind], "Or add conditions on")
		sentences = append(sentences, tellApart, "what tells them apart:", o.signNames()+".")
	}
	if o.said == Unset {
		sentences = append(sentences, "A variable that may be unset or null does not settle this: make it required, or give it a default.")
	}
	return strings.Join(sentences, " ")
}

func (o *Open) signNames() string {
	var names []string
	for _, reason := range o.Reasons {
		var path []string
		for _, r := range reason.Signs[0].Through {
			path = append(path, r.Name)
		}
		names = append(names, "`"+strings.Join(append(path, reason.Signs[0].Field.Name), ".")+"`")
	}
	if last := len(names) - 1; last > 0 {
		names = slices.Replace(names, last-1, last+1, names[last-1]+" and "+names[last])
	}
	return strings.Join(names, ", ")
}
