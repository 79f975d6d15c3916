// Package importer turns the files that users already have into a network: those
// of other simulators, of srsRAN, of an AMF or MME, and CSV cell plans.
package importer

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

// Options supplies what a file does not say.
type Options struct {
	// AMFs and MMEs, as network.ParseAMFs takes them, replace those of the file.
	// With MMEs, the LTE nodes of a plan are eNBs.
	AMFs, MMEs []string
	// PLMN is for a plan that has no such column, and chooses one of an OpenCelliD export.
	PLMN string
	// IDBits is the length of the gNB ids in a plan that has no such column.
	IDBits uint8
	// Slice is that of a plan's nodes. It is SST 1 by default.
	Slice *cells.Slice
}

// Result is an imported network.
type Result struct {
	Network ran.Network
	// File is Network as a network file. Only Import fills it.
	File string
	// Notes tell the user what was assumed or left out.
	Notes []string
	// Placeholders has the role, AMF or MME, of each peer that nothing named.
	Placeholders []string
}

// WithoutPlaceholders returns Network with no address for the peers that nothing named.
func (r Result) WithoutPlaceholders() ran.Network {
	nw := r.Network
	nw.AMFs = slices.Clone(nw.AMFs)
	for i, peer := range nw.AMFs {
		if slices.Contains(r.Placeholders, peer.Role()) {
			nw.AMFs[i].Address = ""
		}
	}
	return nw
}

// conversion is one file on its way to a Result.
type conversion struct {
	Result
	opts Options
}

func (c *conversion) notef(format string, args ...any) {
	const most = 100
	if len(c.Notes) < most {
		c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
	} else if len(c.Notes) == most {
		c.Notes = append(c.Notes, "there are more notes, which are left out")
	}
}

// yamlKey matches a key of a YAML file that Import can read or at least recognise.
var yamlKey = regexp.MustCompile(`(?m)(^|[{,])[ \t]*["']?(amfConfigs|idLength|gnodeb|nodes|supi|steps|cu_cp|cell_cfg|tai|supportTaiList)["']? *:`)

// isYAML looks only at the start, since a plan may be long.
func isYAML(text input.Text) bool {
	return yamlKey.MatchString(text.Content[:min(len(text.Content), 256<<10)])
}

// Import recognises a file by its content and converts it.
func Import(text input.Text, opts Options) (Result, error) {
	source, read := text.File, (*conversion).readPlan
	if isYAML(text) {
		read = (*conversion).readYAML
	}
	r, err := convert(text, opts, read)
	if err != nil {
		return Result{}, err
	}
	var file strings.Builder
	for _, role := range r.Placeholders {
		fmt.Fprintf(&file, "# The %s's address is a placeholder: change it, or import again with --%s.\n", role, strings.ToLower(role))
	}
	if err := network.Write(&file, r.Network); err != nil {
		return Result{}, err
	}
	// The network is dropped first, so that it is never in memory twice.
	r.File, r.Network = file.String(), ran.Network{}
	r.Network, err = load(source, r.File)
	return r, err
}

// IsPlan reports whether a file that stands for a network is a cell plan.
func IsPlan(text input.Text) bool {
	named := strings.TrimSuffix(strings.ToLower(text.File), ".gz")
	return !isYAML(text) && (strings.HasSuffix(named, ".csv") || hasHeader(text))
}

// ReadPlan reads a cell plan as Import does, but writes no file.
func ReadPlan(text input.Text, opts Options) (Result, error) {
	return convert(text, opts, (*conversion).readPlan)
}

func convert(text input.Text, opts Options, read func(*conversion, input.Text) error) (Result, error) {
	if input.Trim(text.Content) == "" {
		return Result{}, &input.Error{File: text.File, Cause: "the file is empty", Remedy: "check that it was saved"}
	}
	c := conversion{opts: opts}
	if err := read(&c, text); err != nil {
		return Result{}, err
	}
	if err := c.choosePeers(); err != nil {
		return Result{}, err
	}
	return c.Result, nil
}

// load makes sure that the user is not handed a file that pwsim refuses, such as
// one that exceeds the limits on YAML input.
func load(source, file string) (nw ran.Network, err error) {
	root, err := input.ParseYAML(source, file)
	if err == nil {
		nw, err = network.Parse(root, network.Options{MMEs: true})
	}
	if e, ok := errors.AsType[*input.Error](err); ok {
		return nw, &input.Error{File: source, Cause: "the network file would not load: " + e.Cause, Remedy: "import it in parts"}
	}
	return nw, err
}

func (c *conversion) readYAML(text input.Text) error {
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
		c.readPacketRusher(top)
	case has("amfConfigs", "idLength"):
		c.readUERANSIM(top)
	case has("nodes"):
		root.Fail("this is a pwsim network file already", "use it as it is")
	case has("steps"):
		root.Fail("this is a pwsim scenario", "use it with pwsim run")
	case has("supi"):
		root.Fail("this describes a UE", "import UERANSIM's gNB file")
	case has("cu_cp", "cell_cfg"):
		c.readSRSRAN(top)
	case hasKey(top.Get("amf"), "tai"):
		c.readOpen5GSAMF(top.Get("amf").LooseMap())
	case hasKey(top.Get("mme"), "tai"):
		c.readOpen5GSMME(top.Get("mme").LooseMap())
	case hasKey(top.Get("configuration"), "supportTaiList"):
		c.readFree5GC(top.Get("configuration").LooseMap())
	default:
		root.Fail(notRecognised, whatIsRead)
	}
	if root.Err() != nil {
		return root.Err()
	}
	if c.opts.PLMN != "" || c.opts.IDBits != 0 {
		c.notef("--plmn and --id-bits are for cell plans, and were not used")
	}
	for _, node := range c.Network.Nodes {
		if err := node.Validate(); err != nil {
			return input.At(text.File, 0, err)
		}
	}
	return nil
}

const (
	notRecognised = "this is not a file that pwsim can import"
	whatIsRead    = "give the gNB file of UERANSIM, PacketRusher or srsRAN, the AMF file of Open5GS or free5GC, an OpenCelliD export, " +
		"or a CSV plan with a header such as node_id,cell,tac or nci,tac"
)
