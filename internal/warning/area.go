package warning

import "github.com/pwsim/pwsim/cells"

// Listed returns the cells of a response's area list in any form, each once: a
// cell in two emergency areas is listed under both. It may share the list's memory.
func Listed(area cells.Report) []cells.Reported {
	if len(area.Groups) == 1 {
		return area.Groups[0].Cells
	}
	var listed []cells.Reported
	seen := map[cells.CGI]bool{}
	for _, group := range area.Groups {
		for _, cell := range group.Cells {
			if !seen[cell.CGI] {
				seen[cell.CGI], listed = true, append(listed, cell)
			}
		}
	}
	return listed
}
