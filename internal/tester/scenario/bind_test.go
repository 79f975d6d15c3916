package scenario

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

func endpoints(specs string) (list []Endpoint) {
	for spec := range strings.FieldsSeq(specs) {
		name, address, named := strings.Cut(spec, "=")
		if !named {
			name, address = "", spec
		}
		list = append(list, Endpoint{Name: name, Address: address})
	}
	return list
}

func TestBind(t *testing.T) {
	const trigger = "trigger"
	for _, c := range []struct{ file, n2, sbi, want string }{
		{"a= b=", "X Y", "U V", "a=X,U b=Y,V "},
		{"a= b=", "b=X a=Y", "U V", "a=Y,V b=X,U "},
		{"a= b=", "X Y", "b=U a=V", "a=X,V b=Y,U "},
		{"a= b=", "X a=Y", "a=U V", "a=Y,U b=X,V "},
		{"a= b=", "b=X", "U", "b=X,U "},
		{"a= b=", "b=X", trigger, "b=X, "},
		{"a= b=", "east=X west=Y", "west=U east=V", "a=X,V b=Y,U there is no AMF east, so yours takes the place of AMF a"},
		{"a=F b=G", "", "U V", "a=F,U b=G,V "},
		{"a=F b=G", "", trigger, "a=F, b=G, "},
		{"a=F b=G", "", "b=U", "b=G,U the flags replace or leave out AMF a, so its address F is not used"},
		{"a=F b=G", "a=X", "U b=V", "a=X,U b=G,V the flags replace or leave out AMF a"},
		{"a= b=", "a=X c=Y", "U V", `--amf: there is no AMF "c"`},
		{"a= b=", "a=X a=Y", "U V", "--amf: AMF a is given twice"},
		{"a= b=", "X Y Z", "U V W", "--amf: 3 AMFs are given, and the scenario has 2"},
		{"a= b=", "X", "c=U", `--sbi: there is no AMF "c"`},
		{"a= b=", "X", "U V", `--sbi: "V" belongs to no --amf`},
		{"a= b=", "X", "a=U b=V", "AMF b has an --sbi, but no N2 address"},
		{"a= b=", "X Y", "U", "nothing makes AMF b send"},
		{"a= b=", "", trigger, "no AMF has an address"},
	} {
		var amfs []ran.AMF
		for _, e := range endpoints(c.file) {
			amfs = append(amfs, ran.AMF{Name: e.Name, Address: e.Address})
		}
		given := Endpoints{N2: endpoints(c.n2), SBI: endpoints(c.sbi)}
		if c.sbi == trigger {
			given.SBI, given.Trigger = nil, &cbcf.Trigger{}
		}
		bound, notes, err := given.Bind(amfs)
		got := ""
		for _, amf := range bound {
			got += fmt.Sprintf("%s=%s,%s ", amf.Name, amf.Address, amf.SBI)
		}
		if got += strings.Join(notes, "; "); err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) || strings.HasSuffix(c.want, " ") && got != c.want {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}
