// Command bench measures the gateway and its peers against the sample tenant, on
// loopback, and prints Markdown. It needs Linux. bench/run.sh builds what it starts.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

const peersFolder = "bench/peers"

// run is one benchmark: its settings, and the sections printed so far.
type run struct {
	binary, logs     string
	duration, warmUp time.Duration
	rounds, clients  int
	workloads        []workloads.Workload
	capMiB           int
	only, against    []string
	sections         []section
}

var parts = map[string]func(*run) error{
	"calls":  (*run).calls,
	"bytes":  (*run).bytes,
	"lists":  (*run).lists,
	"large":  (*run).large,
	"memory": (*run).memory,
	"flood":  (*run).flood,
	"cache":  (*run).cache,
	"soak":   (*run).soak,
	"crowd":  (*run).crowd,
	"load":   (*run).load,
	"scale":  (*run).scale,
}

func main() {
	serveTenantIfAsked(http.NewServeMux())
	serveRelayIfAsked()

	r := &run{workloads: workloads.All(sandbox.New(sandbox.Options{}))}
	chosen := flag.String("parts", "load,calls,crowd,lists,large,scale,cache,memory,flood,soak", "what to measure; there is also bytes")
	soak := flag.Bool("soak", false, "short for -parts soak")
	write := flag.Bool("write", false, "renew the tables that "+page+" has")
	flag.Func("only", "run only the servers under load, or the memory requests and floods, whose names hold one of these comma-separated words", func(words string) error {
		r.only = strings.Split(strings.ToLower(words), ",")
		return nil
	})
	flag.IntVar(&r.capMiB, "memory-cap", 400, "the gateway's memory cap in the memory part, in MiB")
	flag.StringVar(&r.binary, "gateway", "bin/zuora-graphql", "the gateway's binary")
	flag.Func("against", "another build of the gateway to measure under load; may be repeated", func(binary string) error {
		r.against = append(r.against, binary)
		return nil
	})
	flag.StringVar(&r.logs, "logs", "bin/bench-logs", "the folder for the servers' logs")
	flag.DurationVar(&r.duration, "duration", 0, "the length of a round of load (default 4s), or of each soak (default 1m)")
	flag.DurationVar(&r.warmUp, "warm-up", 15*time.Second, "load on each server before its first round")
	flag.IntVar(&r.rounds, "rounds", 5, "rounds of load on each server")
	flag.IntVar(&r.clients, "clients", 32, "clients at once under load")
	flag.Parse()

	if *soak {
		*chosen = "soak"
	}
	start := time.Now()
	err := r.start(strings.Split(*chosen, ","))
	if *write {
		err = errors.Join(err, r.writePage())
	}
	fmt.Fprintf(os.Stderr, "bench: took %v\n", time.Since(start).Round(time.Second))
	if err != nil {
		fmt.Fprintf(os.Stderr, "bench: %v\n", err)
		os.Exit(1)
	}
}

func (r *run) start(chosen []string) error {
	if runtime.GOOS != "linux" {
		return errors.New("CPU time and memory are read from /proc, which needs Linux")
	}
	if r.rounds < 1 || r.clients < 1 || r.duration < 0 || flag.NArg() > 0 {
		return errors.New("-rounds, -clients and -duration must be positive, and there are no other arguments: see -help")
	}
	for _, name := range chosen {
		if parts[name] == nil {
			return fmt.Errorf("there is no part called %q: see -help", name)
		}
	}
	if err := os.MkdirAll(r.logs, 0o755); err != nil {
		return err
	}
	r.printSetting()
	var failures []error
	for _, name := range chosen {
		if err := parts[name](r); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w (logs are in %s)", name, err, r.logs))
		}
	}
	return errors.Join(failures...)
}

func (r *run) roundLength() time.Duration { return cmp.Or(r.duration, 4*time.Second) }

// wants reports whether -only lets the name through.
func (r *run) wants(name string) bool {
	return r.only == nil || slices.ContainsFunc(r.only, func(word string) bool { return strings.Contains(strings.ToLower(name), word) })
}
