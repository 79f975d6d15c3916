package network

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

func readAMFs(v input.Value, opts Options) []ran.AMF {
	var amfs []ran.AMF
	for _, item := range atLeastOne(v) {
		var amf ran.AMF
		if item.IsScalar() {
			amf.Name = input.Scalar(item, ParseName)
		} else {
			m := item.Map("name", "address")
			amf = ran.AMF{Name: input.Scalar(m.Need("name"), ParseName), Address: input.Scalar(m.Get("address"), parseAddress)}
		}
		if amf.Address == "" && !opts.AddressesOptional {
			item.Fail("the AMF "+input.Quote(amf.Name)+" has no address", `write {name: a, address: "sctp://host:38412"}`)
		}
		if !item.Check(checkNewAMF(amfs, amf)) {
			return nil
		}
		amfs = append(amfs, amf)
	}
	return amfs
}

func parseAddress(s string) (string, error) {
	s = input.Trim(s)
	_, err := transport.ParseAddress(ngap.Protocol, s)
	return s, err
}

func checkNewAMF(amfs []ran.AMF, amf ran.AMF) error {
	switch {
	case len(amfs) == maxAMFs:
		return input.Mistake(fmt.Sprintf("a network has at most %d AMFs", maxAMFs), "split it")
	case slices.ContainsFunc(amfs, func(a ran.AMF) bool { return a.Name == amf.Name }):
		return input.Mistake("two AMFs are named "+input.Quote(amf.Name), "rename one")
	}
	return nil
}

func checkAMFsOfNode(n int) error {
	if n > ran.AllAMFs {
		return input.Mistake(fmt.Sprintf("a node connects to at most %d AMFs, not %d", ran.AllAMFs, n), "name fewer, or give each node of a network file its own amfs list")
	}
	return nil
}

// readNodeAMFs returns the AMFs that a node names, or nil if it uses all.
func readNodeAMFs(v input.Value, known []string) []string {
	if !v.Present() {
		v.Check(checkAMFsOfNode(len(known)))
		return nil
	}
	items := atLeastOne(v)
	if !v.Check(checkAMFsOfNode(len(items))) {
		return nil
	}
	var names []string
	for _, item := range items {
		name := input.Scalar(item, ParseName)
		switch {
		case !slices.Contains(known, name):
			item.Fail("there is no AMF named "+input.Quote(name), input.Suggest(name, known))
			return nil
		case slices.Contains(names, name):
			item.Fail(input.Quote(name)+" is listed twice", "remove one")
		}
		names = append(names, name)
	}
	return names
}

// ParseAMFs reads the AMFs that every node will connect to, each written as
// "name=address" or "address". Those without a name become a, b, c and so on.
func ParseAMFs(specs []string) ([]ran.AMF, error) {
	if len(specs) == 0 {
		return nil, input.Mistake("no AMF is given", "give the address of one, such as sctp://127.0.0.1:38412")
	}
	if err := checkAMFsOfNode(len(specs)); err != nil {
		return nil, err
	}
	var amfs []ran.AMF
	for i, spec := range specs {
		name, address, named := strings.Cut(spec, "=")
		if !named {
			name, address = defaultAMFName(i), spec
		}
		var amf ran.AMF
		var err error
		if amf.Name, err = ParseName(name); err != nil {
			return nil, err
		}
		if amf.Address, err = parseAddress(address); err != nil {
			return nil, err
		}
		if err := checkNewAMF(amfs, amf); err != nil {
			return nil, err
		}
		amfs = append(amfs, amf)
	}
	return amfs, nil
}

// defaultAMFName names the ith unnamed AMF: a to z, then aa, ab and so on.
func defaultAMFName(i int) string {
	last := string(rune('a' + i%26))
	if i < 26 {
		return last
	}
	return defaultAMFName(i/26-1) + last
}
