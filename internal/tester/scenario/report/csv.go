package report

import (
	"encoding/csv"
	"io"
	"regexp"
	"strconv"

	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/internal/tester/scenario/play"
)

// CSV writes every row of the count audits. Identities are decimal, as in the event log.
func CSV(w io.Writer, results []*play.Result) error {
	// Without the byte-order mark, Excel takes UTF-8 for the local code page.
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	records := [][]string{{"scenario", "message_id", "serial", "node", "cell", "actual", "by_responses", "by_status", "by_indications", "status_cause"}}
	for _, r := range results {
		name := noFormula(r.Scenario.Name)
		for _, row := range r.Audit {
			records = append(records, []string{
				name, strconv.Itoa(int(row.Key.MessageID)), strconv.Itoa(int(row.Key.Serial)), noFormula(row.Node), strconv.Itoa(int(row.Cell)),
				strconv.Itoa(row.Actual), strconv.Itoa(row.ByResponses), strconv.Itoa(row.ByStatus), strconv.Itoa(row.ByIndications), row.Cause,
			})
		}
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	return out.WriteAll(records)
}

// formula matches where a spreadsheet could see a formula begin. In many countries a
// spreadsheet starts a new cell at a semicolon, whatever the file's commas and quotes say.
var formula = regexp.MustCompile(`(^|;)([\pZ\p{Cf}"]*[-+=@－＋＝＠])`)

func noFormula(s string) string { return formula.ReplaceAllString(text.Printable(s), "$1'$2") }
