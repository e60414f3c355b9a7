package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"

	"zuora-graphql/gateway"
	"zuora-graphql/internal/auth"
	"zuora-graphql/internal/doctor"
	"zuora-graphql/internal/settings"
	"zuora-graphql/internal/telemetry"
	"zuora-graphql/zuora/sandbox"
)

// version is set by -ldflags "-X main.version=...".
var version string

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}

func runDoctor(ctx context.Context, input settings.Input, stdout, stderr io.Writer) error {
	s, err := input.Settings()
	if err != nil {
		return err
	}
	config, stop, err := gateway.Tenant(s, gateway.Options{Log: telemetry.NewLogger(stderr, s.LogLevel)})
	if err != nil {
		return err
	}
	defer stop()
	if s.Sandbox() {
		fmt.Fprintln(stdout, "Checking the built-in sandbox tenant, which is sample data. For your own, set ZUORA_BASE_URL, ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET.")
	}
	if !doctor.Run(ctx, config, s.TimeZone, s.ExpandLists, stdout) {
		return errors.New("some checks failed")
	}
	return nil
}

func printToken(accountNumbers []string, stdout io.Writer) error {
	if len(accountNumbers) == 0 {
		accountNumbers = []string{sandbox.ShowcaseAccount}
	}
	accounts := sandbox.New(sandbox.Options{}).Rows("Account")
	var ids []string
	for _, number := range accountNumbers {
		i := slices.IndexFunc(accounts, func(account sandbox.Row) bool {
			return account["accountNumber"] == strings.ToUpper(number)
		})
		if i < 0 {
			return fmt.Errorf("the sandbox tenant has no account %q; try %s", number, sandbox.ShowcaseAccount)
		}
		ids = append(ids, accounts[i]["id"].(string))
	}
	token, err := auth.SandboxToken(ids)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(stdout, token)
	return err
}
