// Package importer turns the files that users already have into a network: a
// UERANSIM gNB file, a PacketRusher file or a CSV cell plan.
package importer

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

// Options supplies what a file does not say.
type Options struct {
	// AMFs, as network.ParseAMFs takes them, replace those of the file.
	AMFs []string
	// PLMN is for a plan that has no such column.
	PLMN string
	// IDBits is the length of the gNB ids in a plan that has no such column.
	IDBits uint8
}

// Result is an imported network.
type Result struct {
	Network ran.Network
	// File is Network as a network file.
	File []byte
	// Notes tell the user what was assumed or left out.
	Notes []string
}

func (r *Result) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

const placeholderAMF = "sctp://127.0.0.1:38412"

// yamlKey matches a key of a YAML file that Import can read or at least recognise.
var yamlKey = regexp.MustCompile(`(?m)(^|[{,])[ \t]*["']?(amfConfigs|idLength|gnodeb|nodes|supi)["']? *:`)

// Import recognises a file by its content and converts it.
func Import(text input.Text, opts Options) (Result, error) {
	if input.Trim(text.Content) == "" {
		return Result{}, &input.Error{File: text.File, Cause: "the file is empty", Remedy: "check that it was saved"}
	}
	var r Result
	read := r.readPlan
	if yamlKey.MatchString(text.Content) {
		read = r.readYAML
	}
	if err := read(text, opts); err != nil {
		return Result{}, err
	}
	var file bytes.Buffer
	if len(opts.AMFs) > 0 {
		var err error
		if r.Network.AMFs, err = network.ParseAMFs(opts.AMFs); err != nil {
			return Result{}, input.About("--amf", err)
		}
	} else if len(r.Network.AMFs) == 0 {
		r.Network.AMFs = []ran.AMF{{Name: "a", Address: placeholderAMF}}
		file.WriteString("# The AMF's address is a placeholder: change it, or import again with --amf.\n")
	}
	if err := network.Write(&file, r.Network); err != nil {
		return Result{}, err
	}
	r.File = file.Bytes()
	return r, checkLoads(text.File, r.File)
}

// checkLoads makes sure that the user is not handed a file that pwsim refuses,
// such as one that exceeds the limits on YAML input.
func checkLoads(source string, file []byte) error {
	root, err := input.ParseYAML(source, file)
	if err == nil {
		_, err = network.Parse(root, network.Options{})
	}
	if e, ok := errors.AsType[*input.Error](err); ok {
		return &input.Error{File: source, Cause: "the network file would not load: " + e.Cause, Remedy: "import it in parts"}
	}
	return err
}

func (r *Result) readYAML(text input.Text, opts Options) error {
	root, err := text.YAML()
	if err != nil {
		return err
	}
	top := root.LooseMap()
	has := func(keys ...string) bool {
		return slices.ContainsFunc(keys, func(key string) bool { return top.Get(key).Present() })
	}
	switch {
	case has("gnodeb"):
		r.Network = readPacketRusher(top)
	case has("amfConfigs", "idLength"):
		r.Network = r.readUERANSIM(top)
	case has("nodes"):
		root.Fail("this is a pwsim network file already", "use it as it is")
	case has("supi"):
		root.Fail("this describes a UE", "import UERANSIM's gNB file")
	default:
		root.Fail(notRecognised, whatIsRead)
	}
	if root.Err() != nil {
		return root.Err()
	}
	if opts.PLMN != "" || opts.IDBits != 0 {
		r.notef("--plmn and --id-bits are for cell plans, and were not used")
	}
	return input.At(text.File, 0, r.Network.Nodes[0].Validate())
}

const (
	notRecognised = "this is not a file that pwsim can import"
	whatIsRead    = "give a UERANSIM gNB file, a PacketRusher file, or a CSV plan with a header such as node_id,cell,tac or nci,tac"
)
