package imagefile

import (
	"bufio"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
)

// pnm reads Netpbm's grey and colour formats, plain (P2, P3) and raw (P5, P6).
type pnm struct {
	*bufio.Reader
	plain, colour          bool
	width, height, maximum int
}

func openPNM(r io.Reader) (*pnm, error) {
	p := &pnm{Reader: bufio.NewReader(r)}
	var magic [2]byte
	_, err := io.ReadFull(p, magic[:])
	p.plain, p.colour = magic[1] <= '3', magic[1] == '3' || magic[1] == '6'
	for _, field := range []*int{&p.width, &p.height, &p.maximum} {
		if err == nil {
			*field, err = p.number()
		}
	}
	if err == nil && (p.maximum < 1 || p.maximum > 0xffff) {
		err = fmt.Errorf("its maximum value is %d", p.maximum)
	}
	return p, err
}

func pnmConfig(r io.Reader) (image.Config, error) {
	p, err := openPNM(r)
	return image.Config{Width: p.width, Height: p.height}, err
}

func decodePNM(r io.Reader) (image.Image, error) {
	p, err := openPNM(r)
	if err != nil {
		return nil, err
	}
	picture, set := p.canvas()
	for i := range p.width * p.height {
		var c [3]uint16
		for k := range c {
			if k > 0 && !p.colour {
				c[k] = c[0]
			} else if c[k], err = p.sample(); err != nil {
				return nil, err
			}
		}
		set(i%p.width, i/p.width, color.RGBA64{c[0], c[1], c[2], 0xffff})
	}
	return picture, nil
}

func (p *pnm) canvas() (image.Image, func(x, y int, c color.RGBA64)) {
	bounds := image.Rect(0, 0, p.width, p.height)
	switch deep := p.maximum > 255; {
	case deep && p.colour:
		m := image.NewRGBA64(bounds)
		return m, m.SetRGBA64
	case deep:
		m := image.NewGray16(bounds)
		return m, m.SetRGBA64
	case p.colour:
		m := image.NewRGBA(bounds)
		return m, m.SetRGBA64
	}
	m := image.NewGray(bounds)
	return m, m.SetRGBA64
}

// sample returns deep values as they are, and others stretched to 16 bits.
func (p *pnm) sample() (uint16, error) {
	read := p.raw
	if p.plain {
		read = p.number
	}
	value, err := read()
	switch {
	case err != nil:
		return 0, err
	case value > p.maximum:
		return 0, fmt.Errorf("the value %d is above its maximum of %d", value, p.maximum)
	case p.maximum > 255:
		return uint16(value), nil
	}
	return uint16((value*255 + p.maximum/2) / p.maximum * 0x101), nil
}

func (p *pnm) raw() (int, error) {
	first, err := p.ReadByte()
	if err != nil || p.maximum <= 255 {
		return int(first), err
	}
	second, err := p.ReadByte()
	return int(first)<<8 | int(second), err
}

// number skips spaces and comments, then reads digits and the one space that ends them.
func (p *pnm) number() (int, error) {
	value, digits, inComment := 0, 0, false
	for {
		c, err := p.ReadByte()
		switch {
		case err != nil && digits > 0:
			return value, nil
		case err != nil:
			return 0, err
		case c == '#' || inComment && c != '\n' && c != '\r':
			inComment = true
		case c >= '0' && c <= '9' && digits < 9:
			value, digits = 10*value+int(c-'0'), digits+1
		case c != ' ' && (c < '\t' || c > '\r'):
			return 0, errors.New("a number is malformed")
		case digits > 0:
			return value, nil
		default:
			inComment = false
		}
	}
}
