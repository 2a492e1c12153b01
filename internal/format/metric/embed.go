package metric

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Embedding gives each label a point in space (Lellmann and Schnörr §4.4). The points are centred,
// and their axes are the principal ones, the longest first.
type Embedding struct {
	Points [][]float64 // [label][axis]
	// Error is the largest difference between a distance of the metric and that of the points.
	Error float64
}

// Distance returns that between the points of two labels.
func (e Embedding) Distance(i, j int) float64 { return floats.Distance(e.Points[i], e.Points[j], 2) }

// Classical embeds a metric by classical scaling, which is exact if the metric is Euclidean.
func Classical(d [][]float64) Embedding { return embed(squares(d), d) }

// Closest embeds the Euclidean metric whose squares are nearest to those of d in the Frobenius norm,
// which is problem (73) of the paper. Where classical scaling has the smaller Error, it returns that.
//
// The squares of Euclidean metrics are the matrices of a cone that have a zero diagonal, and ADMM
// alternates between these two conditions.
func Closest(d [][]float64) Embedding {
	// ADMM converges under any penalty, which only sets its speed.
	const penalty, tolerance, maxRounds = 4, 1e-6, 200
	classical, target, n := Classical(d), squares(d), len(d)
	if classical.Error <= slack*math.Sqrt(mat.Max(target)) {
		return classical
	}
	hollow, multiplier := mat.DenseCopyOf(target), mat.NewDense(n, n, nil)
	var inCone, excess, apart mat.Dense
	for range maxRounds {
		inCone.Sub(hollow, multiplier)
		negative := axes(&inCone, -1)
		excess.Mul(negative, negative.T())
		inCone.Apply(func(i, j int, v float64) float64 { return v - 2*excess.At(i, j) }, &inCone)
		hollow.Apply(func(i, j int, v float64) float64 {
			if i == j {
				return 0
			}
			return (v + penalty*(inCone.At(i, j)+multiplier.At(i, j))) / (1 + penalty)
		}, target)
		apart.Sub(&inCone, hollow)
		multiplier.Add(multiplier, &apart)
		if apart.Norm(2) <= tolerance*target.Norm(2) {
			break
		}
	}
	if closest := embed(&inCone, d); closest.Error < classical.Error {
		return closest
	}
	return classical
}

func squares(d [][]float64) *mat.Dense {
	m := mat.NewDense(len(d), len(d), nil)
	m.Apply(func(i, j int, _ float64) float64 { return d[i][j] * d[j][i] }, m)
	return m
}

func embed(squared *mat.Dense, d [][]float64) Embedding {
	var e Embedding
	points := axes(squared, 1)
	for i := range d {
		e.Points = append(e.Points, points.RawRowView(i))
		for j := range i {
			e.Error = max(e.Error, math.Abs(e.Distance(i, j)-d[i][j]))
		}
	}
	return e
}

// axes factors the part of the Gram matrix -½·C·squared·C that has the given sign, where C centres.
// The columns are eigenvectors times the roots of their eigenvalues. There is at least one.
func axes(squared *mat.Dense, sign float64) *mat.Dense {
	const negligible = 1e-10 // of the largest eigenvalue; below that, one is rounding noise
	n, _ := squared.Dims()
	means, gram := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range means {
		means[i] = floats.Sum(squared.RawRowView(i)) / float64(n)
	}
	mean := floats.Sum(means) / float64(n)
	for i := range n {
		for j := range i + 1 {
			gram.SetSym(i, j, sign*(means[i]+means[j]-mean-squared.At(i, j))/2)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(gram, true) // it converges on every finite matrix
	eigen.VectorsTo(&vectors)
	values, count := eigen.Values(nil), 1 // ascending
	for count < n && values[n-1-count] > negligible*max(values[n-1], -values[0]) {
		count++
	}
	factor := mat.NewDense(n, count, nil)
	factor.Apply(func(i, k int, _ float64) float64 {
		return vectors.At(i, n-1-k) * math.Sqrt(max(values[n-1-k], 0))
	}, factor)
	return factor
}
