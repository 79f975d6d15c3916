package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/pwsim/pwsim/cells"
)

// Coordinates are a run of elements (ATIS-0700041 5.2). Each opens with a
// 4-bit tag, a 10-bit length in octets that counts this header, and 2 spare bits.
const (
	tagMaxWait = 1
	tagPolygon = 2
	tagCircle  = 3

	headerOctets = 2
	angleBits    = 22
	pointBits    = 2 * angleBits
	radiusBits   = 20
	radiusStep   = 1000.0 / 64 // metres
	maxRadius    = (1<<radiusBits - 1) * radiusStep
	minCorners   = 3
	// maxCoordinates is the size of NGAP's field, which also bounds an element.
	maxCoordinates = 1024
)

// Encode returns the octets of the Warning Area Coordinates, which are none for
// the zero value. A position moves by up to 10 m, south and west, to the
// format's grid; a radius grows to a multiple of 1/64 km.
func (c Coordinates) Encode() ([]byte, error) {
	var out []byte
	if c.MaxWait != nil {
		out = appendElement(out, tagMaxWait, []byte{*c.MaxWait})
	}
	for i, polygon := range c.Polygons {
		if len(polygon) < minCorners {
			return nil, fmt.Errorf("polygon %d has %d corners, but needs at least %d", i+1, len(polygon), minCorners)
		}
		value := make([]byte, polygonOctets(len(polygon)))
		for j, corner := range polygon {
			if err := putPoint(value, j*pointBits, corner); err != nil {
				return nil, fmt.Errorf("polygon %d, corner %d: %w", i+1, j+1, err)
			}
		}
		out = appendElement(out, tagPolygon, value)
	}
	for i, circle := range c.Circles {
		value := make([]byte, (pointBits+radiusBits)/8)
		if err := putPoint(value, 0, circle.Centre); err != nil {
			return nil, fmt.Errorf("circle %d: %w", i+1, err)
		}
		if !within(circle.Radius, 0, maxRadius) {
			return nil, fmt.Errorf("circle %d: a radius of %g m is not between 0 and %d km", i+1, circle.Radius, int(math.Floor(maxRadius/1000)))
		}
		putBits(value, pointBits, radiusBits, uint32(math.Ceil(circle.Radius/radiusStep)))
		out = appendElement(out, tagCircle, value)
	}
	if len(out) > maxCoordinates {
		return nil, fmt.Errorf("the shapes take %d octets, but the limit is %d: use fewer shapes or corners", len(out), maxCoordinates)
	}
	return out, nil
}

// DecodeCoordinates reads Warning Area Coordinates. An element it does not know
// is an error: it may be a shape, and without it the area would be too small.
func DecodeCoordinates(data []byte) (Coordinates, error) {
	var c Coordinates
	for at := 0; at < len(data); {
		size, err := c.readElement(data[at:])
		if err != nil {
			return Coordinates{}, fmt.Errorf("coordinates, at octet %d: %w", at+1, err)
		}
		at += size
	}
	return c, nil
}

func (c *Coordinates) readElement(data []byte) (size int, err error) {
	if len(data) < headerOctets {
		return 0, errors.New("an element's header is cut short")
	}
	tag, size := getBits(data, 0, 4), int(getBits(data, 4, 10))
	if size < headerOctets || size > len(data) {
		return 0, fmt.Errorf("an element claims %d octets, where %d to %d are possible", size, headerOctets, len(data))
	}
	value := data[headerOctets:size]
	corners := 8 * len(value) / pointBits
	switch {
	case tag == tagMaxWait && len(value) == 1:
		c.MaxWait = new(value[0])
	case tag == tagCircle && 8*len(value) == pointBits+radiusBits:
		c.Circles = append(c.Circles, Circle{getPoint(value, 0), float64(getBits(value, pointBits, radiusBits)) * radiusStep})
	case tag == tagPolygon && corners >= minCorners && len(value) == polygonOctets(corners):
		polygon := make(Polygon, corners)
		for i := range polygon {
			polygon[i] = getPoint(value, i*pointBits)
		}
		c.Polygons = append(c.Polygons, polygon)
	default:
		return 0, fmt.Errorf("tag %d with %d octets is not a maximum wait, a polygon or a circle", tag, size)
	}
	return size, nil
}

func polygonOctets(corners int) int { return (corners*pointBits + 7) / 8 }

func appendElement(out []byte, tag uint16, value []byte) []byte {
	out = binary.BigEndian.AppendUint16(out, tag<<12|uint16(headerOctets+len(value))<<2)
	return append(out, value...)
}

// within is false for NaN.
func within(x, low, high float64) bool { return x >= low && x <= high }

func putPoint(out []byte, at int, p cells.Position) error {
	if !within(p.Lat, -90, 90) || !within(p.Lon, -180, 180) {
		return fmt.Errorf("%g, %g is not a position: write the latitude (-90 to 90), then the longitude (-180 to 180)", p.Lat, p.Lon)
	}
	const steps = 1 << angleBits
	putBits(out, at, angleBits, min(uint32((p.Lat+90)/180*steps), steps-1))
	putBits(out, at+angleBits, angleBits, min(uint32((p.Lon+180)/360*steps), steps-1))
	return nil
}

func getPoint(in []byte, at int) cells.Position {
	const steps = 1 << angleBits
	return cells.Position{
		Lat: float64(getBits(in, at, angleBits))*180/steps - 90,
		Lon: float64(getBits(in, at+angleBits, angleBits))*360/steps - 180,
	}
}

func putBits(out []byte, at, width int, value uint32) {
	for bit := width - 1; bit >= 0; bit, at = bit-1, at+1 {
		out[at/8] |= byte(value>>bit&1) << (7 - at%8)
	}
}

func getBits(in []byte, at, width int) (value uint32) {
	for ; width > 0; width, at = width-1, at+1 {
		value = value*2 + uint32(in[at/8]>>(7-at%8))%2
	}
	return value
}
