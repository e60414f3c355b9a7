package gatewaytest

import (
	"fmt"
	"strings"
)

// Warnings returns each warning as "CODE a.path", and that of a condition as "CODE a.path(scan.relation)".
func (r Reply) Warnings() (all []string) {
	warnings, _ := r.Extensions["warnings"].([]any)
	for _, w := range warnings {
		place := strings.ReplaceAll(strings.Trim(fmt.Sprint(At(w, "path")), "[]"), " ", ".")
		if argument, ofCondition := At(w, "argument").(string); ofCondition {
			place += "(" + argument + ")"
		}
		all = append(all, fmt.Sprint(At(w, "code"), " ", place))
	}
	return all
}

// Strict has the gateway refuse a query that can mislead.
var Strict = Header("X-Zuora-Strict", "true")
