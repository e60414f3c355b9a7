package gatewaytest

import (
	"fmt"
	"strings"
)

// Warnings returns each warning as "CODE a.path".
func (r Reply) Warnings() (all []string) {
	warnings, _ := r.Extensions["warnings"].([]any)
	for _, w := range warnings {
		all = append(all, fmt.Sprint(At(w, "code"), " ", strings.ReplaceAll(strings.Trim(fmt.Sprint(At(w, "path")), "[]"), " ", ".")))
	}
	return all
}
