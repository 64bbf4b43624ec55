using Ramify.Models;

namespace Ramify.Measures;

/// <summary>The types that a question counts.</summary>
internal sealed class Tallied(EventTable events)
{
    private readonly bool[] _counts = new bool[events.TypeCount];
    private readonly List<(int Event, int Children)> _births = [];
    private int[]? _at = [];
    private bool _hasBirths;

    /// <summary>The events that have children who count, and how many.</summary>
    public ReadOnlySpan<(int Event, int Children)> Births
    {
        get
        {
            if (!_hasBirths)
            {
                _births.Clear();
                foreach (int e in events.Derived(static events => new Fertile(events)).Events)
                {
                    if (Children(e) is > 0 and int children)
                    {
                        _births.Add((e, children));
                    }
                }

                _hasBirths = true;
            }

            return System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_births);
        }
    }

    public bool this[int type] => _counts[type];

    /// <summary>Whether two lists of types are alike, where null means all.</summary>
    public static bool Same(int[]? a, int[]? b) => a == b || (a is not null && b is not null && a.AsSpan().SequenceEqual(b));

    /// <summary>Moves to these types, or with null to all. Returns whether they differ from the last.</summary>
    public bool Choose(int[]? at)
    {
        if (Same(at, _at))
        {
            return false;
        }

        (_at, _hasBirths) = (at, false);
        _counts.AsSpan().Fill(at is null);
        foreach (int type in at ?? [])
        {
            _counts[type] = true;
        }

        return true;
    }

    /// <summary>How many of the founders count.</summary>
    public double Among(Founders founders)
    {
        double count = 0;
        for (int f = 0; f < founders.Types.Length; f++)
        {
            count += _counts[founders.Types[f]] ? founders.Counts[f] : 0;
        }

        return count;
    }

    /// <summary>How many of an event's children count.</summary>
    public int Children(int e)
    {
        int children = 0;
        for (int c = events.ChildStart[e]; c < events.ChildStart[e + 1]; c++)
        {
            children += _counts[events.ChildType[c]] ? events.ChildCount[c] : 0;
        }

        return children;
    }

    private sealed class Fertile(EventTable events)
    {
        public int[] Events { get; } = [.. Enumerable.Range(0, events.Count).Where(e => events.ChildStart[e + 1] > events.ChildStart[e])];
    }
}
