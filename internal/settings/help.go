package settings

import (
	"fmt"
	"io"
)

// WriteHelp describes every setting. It knows only defaults, so it cannot show a secret.
func WriteHelp(out io.Writer) {
	for _, group := range Definitions() {
		fmt.Fprintf(out, "\n%s:\n", group.Title)
		for _, d := range group.Definitions {
			fmt.Fprintf(out, "  %s, --%s", d.Name, flagName(d.Name))
			if d.Default != "" {
				fmt.Fprintf(out, " (default %s)", d.Default)
			}
			fmt.Fprintf(out, "\n      %s\n", d.Help)
			if d.Secret {
				fmt.Fprintf(out, "      From a file: %s, --%s\n", d.Name+fileSuffix, flagName(d.Name+fileSuffix))
			}
		}
	}
}
