namespace Ramify;

/// <summary>The points of a sweep. Point k is a function of the design and k alone, so no design is held in memory.</summary>
public abstract class Design
{
    private protected Design(IReadOnlyList<string> names, long count)
    {
        Names = names;
        Count = count;
    }

    /// <summary>What varies: parameters or whole columns, each with a closing * where it is scaled.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The number of points.</summary>
    public long Count { get; }

    /// <summary>Writes the coordinates of a point, one for each name. Safe on any thread.</summary>
    public abstract void GetPoint(long point, Span<double> coordinates);
}
