package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"

	"zuora-graphql/zuora/sandbox"
)

// cores are the processors that the benchmark may use, as taskset names them.
type cores struct{ all, server, load string }

var coreList = regexp.MustCompile(`Cpus_allowed_list:\s*((\d+)\S*[-,](\d+))`)

// findCores gives the servers the first core, and the tenant and the clients the last.
func findCores() (cores, error) {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return cores{}, err
	}
	list := coreList.FindStringSubmatch(string(status))
	if list == nil {
		return cores{}, errors.New("the servers need a core of their own, and there is only one")
	}
	return cores{list[1], list[2], list[3]}, nil
}

// moveTo keeps this process on the cores. What it starts meanwhile stays there for good.
func moveTo(list string) error {
	if output, err := exec.Command("taskset", "--all-tasks", "--pid", "--cpu-list", list, strconv.Itoa(os.Getpid())).CombinedOutput(); err != nil {
		return fmt.Errorf("taskset: %w: %s", err, output)
	}
	return nil
}

// withOwnCore is with for servers that share no core with the tenant or the clients. Only one of them is asked at a time.
func (r *run) withOwnCore(contenders []contender, measure func(tenant, []server) error) (err error) {
	c, err := findCores()
	if err != nil {
		return err
	}
	if err := moveTo(c.load); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, moveTo(c.all)) }()
	t, err := startTenant(r.logs, sandbox.Options{})
	if err != nil {
		return err
	}
	defer t.stop()
	if err := moveTo(c.server); err != nil {
		return err
	}
	return r.withServers(t, contenders, func(servers []server) error {
		if err := moveTo(c.load); err != nil {
			return err
		}
		return measure(t, servers)
	})
}
