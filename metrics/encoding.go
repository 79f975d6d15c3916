package metrics

import (
	"strconv"
	"strings"
)

// acceptsGzip reads the Accept-Encoding fields of a request (RFC 9110 12.5.3).
// It reports whether gzip is acceptable, and liked no less than plain text.
func acceptsGzip(fields []string) bool {
	weights := map[string]float64{}
	for item := range strings.SplitSeq(strings.ToLower(strings.Join(fields, ",")), ",") {
		coding, parameter, _ := strings.Cut(item, ";")
		switch coding = strings.TrimSpace(coding); coding {
		case "gzip", "x-gzip":
			weights["gzip"] = weight(parameter)
		case "identity", "*":
			weights[coding] = weight(parameter)
		}
	}
	of := func(coding string) float64 {
		if w, named := weights[coding]; named {
			return w
		}
		return weights["*"]
	}
	return of("gzip") > 0 && of("gzip") >= of("identity")
}

// weight reads "q=0.5". A malformed one is a refusal, since plain text is always safe.
func weight(parameter string) float64 {
	if parameter = strings.TrimSpace(parameter); parameter == "" {
		return 1
	}
	number, found := strings.CutPrefix(parameter, "q=")
	if q, err := strconv.ParseFloat(number, 64); found && err == nil && q >= 0 && q <= 1 {
		return q
	}
	return 0
}
