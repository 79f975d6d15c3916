package transport

import (
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

var goodAddresses = map[string]Address{
	"amf.example":                 {SchemeSCTP, "amf.example", 38412, ngap.Protocol},
	"10.0.0.1:5000":               {SchemeSCTP, "10.0.0.1", 5000, ngap.Protocol},
	"::1":                         {SchemeSCTP, "::1", 38412, ngap.Protocol},
	"SCTP://[::1]":                {SchemeSCTP, "::1", 38412, ngap.Protocol},
	"sctp://[fe80::1%eth0]:1":     {SchemeSCTP, "fe80::1%eth0", 1, ngap.Protocol},
	"sctp+raw://open5gs_amf":      {SchemeRaw, "open5gs_amf", 38412, ngap.Protocol},
	"sctp+udp://localhost":        {SchemeUDP, "localhost", 9899, ngap.Protocol},
	"sctp+udp://0.0.0.0:0":        {SchemeUDP, "0.0.0.0", 0, ngap.Protocol},
	"10.0.0.1,amf-b":              {SchemeSCTP, "10.0.0.1,amf-b", 38412, ngap.Protocol},
	"sctp://::1,10.0.0.1,[::2]:7": {SchemeSCTP, "::1,10.0.0.1,::2", 7, ngap.Protocol},
	"mem://a":                     {SchemeMem, "a", 0, ngap.Protocol},
	"mem://":                      {SchemeMem, "", 0, ngap.Protocol},
}

var badAddresses = map[string]string{
	"":                                  "host is missing",
	":38412":                            "0.0.0.0",
	"tcp://amf":                         "use sctp://",
	"amf:":                              "from 0 to 65535",
	"amf:65536":                         "from 0 to 65535",
	"sctp://amf/n2":                     "has a path",
	"10.0.0.256":                        "four numbers",
	"38412":                             "four numbers",
	"amf:1:2":                           "[::1]:38412",
	"[::1":                              "[::1]:38412",
	"a:1,b:1":                           "write it once",
	"a,":                                "host is missing",
	"a,b,a":                             "a is given twice",
	"a,0.0.0.0":                         "give it alone",
	"sctp+udp://a,b":                    "only the kernel's SCTP",
	"sctp+raw://a,b":                    "only the kernel's SCTP",
	"a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q": "the limit is 16",
	"user@amf":                          "not a host name",
	"mem://two words":                   "only letters",
}

func TestParseAddress(t *testing.T) {
	for text, want := range goodAddresses {
		if got, err := ParseAddress(ngap.Protocol, text); got != want || err != nil {
			t.Errorf("%q: got %+v, %v; want %+v", text, got, err, want)
		}
	}
	for text, want := range badAddresses {
		if _, err := ParseAddress(ngap.Protocol, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got error %v, want one with %q", text, err, want)
		}
	}
}

func FuzzParseAddress(f *testing.F) {
	for text := range goodAddresses {
		f.Add(text)
	}
	for text := range badAddresses {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ParseAddress(ngap.Protocol, text)
		if err != nil {
			return
		}
		if again, err := ParseAddress(ngap.Protocol, a.String()); again != a || err != nil {
			t.Errorf("%+v prints as %q, which reads as %+v, %v", a, a, again, err)
		}
	})
}

func TestHostName(t *testing.T) {
	client, server := connectPair(t, "sctp+udp://localhost:0", Options{})
	carry(t, client, server, 100)
}

func TestCapacity(t *testing.T) {
	udp, mem := testenv.Must(ParseAddress(ngap.Protocol, "sctp+udp://127.0.0.1")), testenv.Must(ParseAddress(ngap.Protocol, "mem://a"))
	succeed(t, CheckCapacity(udp, 100))
	succeed(t, CheckCapacity(mem, 1_000_000))
	if err := CheckCapacity(udp, 65_000); err == nil || !strings.Contains(err.Error(), "64512 SCTP ports") {
		t.Errorf("65,000 links over UDP: got %v", err)
	}
	if got := [...]int{Descriptors(udp, 10_000), Descriptors(mem, 10_000)}; got != [...]int{80, 0} {
		t.Errorf("descriptors for 10,000 links over UDP and in memory: got %v", got)
	}
	if Check(Address{}) == nil {
		t.Error("the zero Address passes Check")
	}
}
