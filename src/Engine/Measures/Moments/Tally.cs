using Ramify.Models;

namespace Ramify.Measures;

/// <summary>A random count: the individuals alive, or those ever born with the founders, of some types or of all.</summary>
internal sealed class Tally
{
    public Tally(int types, int[]? at, bool cumulative)
    {
        IsCumulative = cumulative;
        Counts = new bool[types];
        Array.Fill(Counts, at is null);
        Array.ForEach(at ?? [], type => Counts[type] = true);
    }

    public bool IsCumulative { get; }

    /// <summary>Whether each type counts.</summary>
    public bool[] Counts { get; }

    /// <summary>The count at time 0.</summary>
    public double Initial(Founders founders) => founders.Counts.Where((_, k) => Counts[founders.Types[k]]).Sum();

    /// <summary>What an event adds to the count at once.</summary>
    public int Jump(EventTable events, int e)
    {
        int jump = IsCumulative ? 0 : (events.Target[e] != EventTable.Dead && Counts[events.Target[e]] ? 1 : 0) - (Counts[events.Source[e]] ? 1 : 0);
        for (int c = events.ChildStart[e]; c < events.ChildStart[e + 1]; c++)
        {
            jump += Counts[events.ChildType[c]] ? events.ChildCount[c] : 0;
        }

        return jump;
    }
}
