using Ramify.Models;

namespace Ramify.Measures;

/// <summary>Finds the types whose line can end at all: those with an event that leaves only such types behind, or nobody.</summary>
internal static class Mortality
{
    /// <summary>Which types are mortal, and the rates with 0 for every event that leaves an immortal behind.</summary>
    public static (bool[] Mortal, double[] Rates) Find(EventTable events, ReadOnlySpan<double> rates)
    {
        // Each event waits for the types that it leaves behind. Those waiting for one type are linked, parents after children.
        int children = events.ChildType.Length;
        int[] waits = new int[events.Count], head = new int[events.TypeCount], next = new int[children + events.Count], owner = new int[children];
        Array.Fill(head, -1);
        bool[] mortal = new bool[events.TypeCount];
        var found = new Stack<int>();
        for (int e = 0; e < events.Count; e++)
        {
            for (int c = events.ChildStart[e]; c < events.ChildStart[e + 1]; c++)
            {
                owner[c] = e;
                Wait(e, c, events.ChildType[c]);
            }

            if (events.Target[e] != EventTable.Dead)
            {
                Wait(e, children + e, events.Target[e]);
            }

            Check(e, rates[e]);
        }

        while (found.TryPop(out int type))
        {
            for (int link = head[type]; link >= 0; link = next[link])
            {
                int e = link < children ? owner[link] : link - children;
                waits[e]--;
                Check(e, rates[e]);
            }
        }

        double[] kept = [.. rates];
        for (int e = 0; e < kept.Length; e++)
        {
            kept[e] = waits[e] == 0 ? kept[e] : 0;
        }

        return (mortal, kept);

        void Wait(int e, int link, int type) => (waits[e], next[link], head[type]) = (waits[e] + 1, head[type], link);

        void Check(int e, double rate)
        {
            if (waits[e] == 0 && rate > 0 && !mortal[events.Source[e]])
            {
                mortal[events.Source[e]] = true;
                found.Push(events.Source[e]);
            }
        }
    }
}
