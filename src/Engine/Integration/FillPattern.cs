using System.Runtime.CompilerServices;
using Ramify.Models;

namespace Ramify.Integration;

/// <summary>
/// Where the LU factors of a matrix on the mean pattern have entries, with hubs eliminated last. The factors are complete
/// where that is affordable, and otherwise keep one level of fill, or none.
/// </summary>
internal sealed class FillPattern
{
    // A full matrix of 260 types.
    private const long AffordableWork = 6_000_000;

    private FillPattern(MeanPattern pattern)
    {
        int n = pattern.Size;
        long[] degree = new long[n];
        for (int i = 0; i < n; i++)
        {
            degree[i] = ((long)(pattern.RowStart[i + 1] - pattern.RowStart[i]) << 32) + i;
        }

        foreach (int j in pattern.Column)
        {
            degree[j] += 1L << 32;
        }

        Array.Sort(degree);
        (Order, Position, RowStart, Pivot) = (new int[n], new int[n], new int[n + 1], new int[n]);
        for (int k = 0; k < n; k++)
        {
            Position[Order[k] = (int)degree[k]] = k;
        }

        long budget = AffordableWork + (10L * pattern.Slots);
        int[]? complete = Eliminate(pattern, n, budget);
        IsComplete = complete is not null;
        Column = complete ?? Eliminate(pattern, 1, budget) ?? Eliminate(pattern, 0, long.MaxValue)!;
    }

    /// <summary>The type at each position.</summary>
    public int[] Order { get; }

    /// <summary>The position of each type.</summary>
    public int[] Position { get; }

    /// <summary>Compressed rows, in positions, with ascending columns.</summary>
    public int[] RowStart { get; }

    public int[] Column { get; }

    /// <summary>Where each row has its diagonal entry.</summary>
    public int[] Pivot { get; }

    public bool IsComplete { get; }

    /// <summary>The multiplications of one factorization.</summary>
    public long Work { get; private set; }

    public static FillPattern Of(EventTable events) => events.Derived(static events => new FillPattern(events.Pattern));

    /// <summary>Level-of-fill elimination (Saad, Iterative Methods for Sparse Linear Systems, 10.3.3). Null past the budget.</summary>
    [MethodImpl(Octet.Kernel)]
    private int[]? Eliminate(MeanPattern pattern, int mostLevel, long budget)
    {
        List<int> columns = [], levels = [];
        int[] level = new int[pattern.Size], seenIn = new int[pattern.Size];
        var pending = new PriorityQueue<int, int>();
        Work = 0;
        for (int row = 0; row < pattern.Size; row++)
        {
            Touch(row, row, 0);
            for (int slot = pattern.RowStart[Order[row]]; slot < pattern.RowStart[Order[row] + 1]; slot++)
            {
                Touch(row, Position[pattern.Column[slot]], 0);
            }

            while (pending.TryDequeue(out int j, out _))
            {
                Pivot[row] = j == row ? columns.Count : Pivot[row];
                columns.Add(j);
                levels.Add(level[j]);
                for (int k = Pivot[j] + 1; j < row && k < RowStart[j + 1]; k++, Work++)
                {
                    Touch(row, columns[k], level[j] + levels[k] + 1);
                }
            }

            RowStart[row + 1] = columns.Count;
            if (Work > budget || columns.Count > budget / 4)
            {
                return null;
            }
        }

        return [.. columns];

        void Touch(int row, int j, int depth)
        {
            if (seenIn[j] == row + 1)
            {
                level[j] = Math.Min(level[j], depth);
            }
            else if (depth <= mostLevel)
            {
                (seenIn[j], level[j]) = (row + 1, depth);
                pending.Enqueue(j, j);
            }
        }
    }
}
