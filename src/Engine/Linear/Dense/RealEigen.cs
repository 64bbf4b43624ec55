using MathNet.Numerics.LinearAlgebra;

namespace Ramify.Linear;

/// <summary>The eigendecomposition of a real matrix.</summary>
internal static class RealEigen
{
    public static bool Decompose(int n, Span<double> a, PackedEigen result)
    {
        var evd = Matrix<double>.Build.DenseOfRowMajor(n, n, a.ToArray()).Evd(Symmetricity.Asymmetric);
        var inverse = result.Left.IsEmpty ? null : evd.EigenVectors.Inverse();
        for (int j = 0; j < n; j++)
        {
            (result.Real[j], result.Imaginary[j]) = (evd.EigenValues[j].Real, evd.EigenValues[j].Imaginary);
            for (int i = 0; i < n; i++)
            {
                if (!result.Right.IsEmpty) { result.Right[(j * n) + i] = evd.EigenVectors[i, j]; }
                if (inverse is not null) { result.Left[(j * n) + i] = result.Imaginary[j] < 0 ? -inverse[j, i] : inverse[j, i]; }
            }
        }

        return true;
    }
}
