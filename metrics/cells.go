package metrics

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/ran"
)

// row is one cell, or all of a node's cells folded into one.
type row struct {
	node             string
	cell             int // -1 when folded
	sent             [3]ran.SIBCount
	cells, available int
	warnings         int
}

func (r *row) appendCell(b []byte) []byte {
	if r.cell < 0 {
		return append(b, "all"...)
	}
	return strconv.AppendInt(b, int64(r.cell), 10)
}

func appendSIB(b []byte, sib uint8) []byte {
	return strconv.AppendUint(append(b, "SIB"...), uint64(sib), 10)
}

// readRows copies the counts out, so that a node is held only for an instant.
func (c *Collector) readRows(rows []row) []row {
	c.source.Each(func(n *ran.Node) {
		if c.opts.FoldCells {
			rows = append(rows, row{node: n.Name(), cell: -1})
		}
		for cell := range n.Cells() {
			if !c.opts.FoldCells {
				rows = append(rows, row{node: n.Name(), cell: int(cell.ID)})
			}
			r := &rows[len(rows)-1]
			r.cells++
			r.warnings += cell.Warnings
			if cell.State == ran.CellReady {
				r.available++
			}
			for i, s := range cell.Sent {
				r.sent[i] = ran.SIBCount{SIB: s.SIB, Broadcasts: r.sent[i].Broadcasts + s.Broadcasts}
			}
		}
	})
	return rows
}

// cellFamily is a metric with one series, or one per SIB, for each row.
type cellFamily struct {
	name, help string
	kind       prometheus.ValueType
	bySIB      bool
	samples    func(r *row, emit func(sib uint8, value float64))
}

var cellFamilies = []cellFamily{
	{
		"pwsim_cell_broadcasts_total", "Full passes over a warning that the cell has broadcast.", prometheus.CounterValue, true,
		func(r *row, emit func(uint8, float64)) {
			for _, s := range r.sent {
				emit(s.SIB, float64(s.Broadcasts))
			}
		},
	},
	{
		"pwsim_cell_available", "1 if the cell can broadcast warnings, else 0. With cells folded, the share that can.", prometheus.GaugeValue, false,
		func(r *row, emit func(uint8, float64)) { emit(0, float64(r.available)/float64(r.cells)) },
	},
	{
		"pwsim_cell_active_warnings", "Warnings that the cell holds.", prometheus.GaugeValue, false,
		func(r *row, emit func(uint8, float64)) { emit(0, float64(r.warnings)) },
	},
}

func (f cellFamily) desc() *prometheus.Desc {
	labels := []string{"node", "cell"}
	if f.bySIB {
		labels = append(labels, "sib")
	}
	return prometheus.NewDesc(f.name, f.help, labels, nil)
}
