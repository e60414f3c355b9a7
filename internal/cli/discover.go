package cli

import (
	"context"
	"fmt"
	"slices"

	"zuora-graphql/internal/sampletenant"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora"
)

func discoverCommand() command {
	return command{flags: newFlags("discover"), summary: "Print the tenant's custom fields and custom objects, as a file for GATEWAY_TENANT_FILE.", run: discover}
}

func discover(ctx context.Context, in invocation) error {
	s, log, err := in.load()
	if err != nil {
		return err
	}
	config, stop, err := sampletenant.ClientConfig(s, nil, log)
	if err != nil {
		return err
	}
	defer stop()
	client, err := zuora.New(config)
	if err != nil {
		return err
	}
	defer client.Close()
	if s.Sandbox() {
		fmt.Fprintln(in.stderr, "This file is the sample tenant's. For your own, set ZUORA_BASE_URL, ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET.")
	}

	file, err := tenantfile.Discover(zuora.WithScope(ctx, &zuora.Scope{TrackID: "zuora-graphql-discover"}), client)
	if err != nil {
		return err
	}
	for _, caveat := range slices.Concat(file.Caveats(), file.LeftOut()) {
		fmt.Fprintln(in.stderr, caveat)
	}
	_, err = in.stdout.Write(file.Bytes())
	return err
}
