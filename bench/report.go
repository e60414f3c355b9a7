package main

import (
	"cmp"
	"debug/buildinfo"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

// printTable prints a Markdown section. The header's cells are separated by " | ".
func printTable(title, method, header string, rows [][]any) {
	fmt.Printf("## %s\n\n", title)
	if method != "" {
		fmt.Printf("%s\n\n", method)
	}
	fmt.Printf("| %s |\n|%s\n", header, strings.Repeat(" --- |", strings.Count(header, "|")+1))
	for _, row := range rows {
		for _, cell := range row {
			switch cell := cell.(type) {
			case time.Duration:
				fmt.Printf("| %.1f ", milliseconds(cell))
			case float64:
				fmt.Printf("| %.1f ", cell)
			default:
				fmt.Printf("| %v ", cell)
			}
		}
		fmt.Println("|")
	}
	fmt.Println()
}

func (r *run) printSetting() {
	processor := runtime.GOARCH
	cpus, _ := os.ReadFile("/proc/cpuinfo")
	if model := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(cpus); model != nil {
		processor = string(model[1])
	}
	memory, _ := os.ReadFile("/proc/meminfo")
	kib, _ := figure(memory, "MemTotal:")
	rows := [][]any{{"Machine", fmt.Sprintf("%s, %d cores, %.0f GiB, Linux", processor, runtime.NumCPU(), kib/(1<<20))}}

	if build, err := buildinfo.ReadFile(r.binary); err == nil {
		rows = append(rows, []any{"Gateway", build.Main.Version + ", " + build.GoVersion})
	}
	if version, err := exec.Command("node", "--version").Output(); err == nil {
		rows = append(rows, []any{"Node", strings.TrimSpace(string(version))})
	}
	var peers struct{ Dependencies map[string]string }
	if manifest, err := os.ReadFile(filepath.Join(peersFolder, "package.json")); err == nil && json.Unmarshal(manifest, &peers) == nil {
		for _, name := range slices.Sorted(maps.Keys(peers.Dependencies)) {
			rows = append(rows, []any{name, peers.Dependencies[name]})
		}
	}
	printTable("Hardware and versions", "", "Part | Version", rows)
}

// target records a verdict for the last table.
func (r *run) target(name string, met bool, format string, figures ...any) {
	verdict := "met"
	if !met {
		verdict, r.missed = "**not met**", true
	}
	r.targets = append(r.targets, []any{name, fmt.Sprintf(format, figures...), verdict})
}

func (r *run) printTargets() { printTable("Targets", "", "Target | Measured | Verdict", r.targets) }

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func percentile[T cmp.Ordered](values []T, percent int) T {
	return slices.Sorted(slices.Values(values))[(len(values)-1)*percent/100]
}

func median[T cmp.Ordered](values []T) T { return percentile(values, 50) }
