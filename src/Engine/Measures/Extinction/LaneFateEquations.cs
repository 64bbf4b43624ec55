using Ramify.Lanes;
using Ramify.Linear;
using Ramify.Models;

namespace Ramify.Measures;

/// <summary>
/// <see cref="FateEquations"/> in lanes, written in the probabilities of survival s. Moves and deaths, which are most of a
/// network's events, are linear in s and are summed into a matrix once, so a step of Newton's method visits only the births.
/// </summary>
internal sealed unsafe class LaneFateEquations<T>
    where T : unmanaged, ILane<T>
{
    private readonly EventTable _events;
    private readonly EventSlots _slots;
    private readonly int _n, _slotCount;
    private readonly Birth[] _singles, _litters;
    private readonly int[] _childless;

    // Each has one place more than there are types or slots. It stands for the dead, whose s is 0.
    private readonly AlignedArray<T> _survives, _linear, _jacobian;
    private readonly AlignedArray<T> _turnover, _before;
    private AlignedArray<T> _rates = null!;

    public LaneFateEquations(EventTable events)
    {
        (_events, _slots, _n, _slotCount) = (events, EventSlots.Of(events), events.TypeCount, events.Pattern.Slots);
        List<Birth> singles = [], litters = [];
        List<int> childless = [];
        int widest = 0;
        for (int e = 0; e < events.Count; e++)
        {
            int first = events.ChildStart[e], litter = events.Litter(e);
            widest = Math.Max(widest, events.ChildStart[e + 1] - first);
            if (litter == 0)
            {
                childless.Add(e);
                continue;
            }

            (litter == 1 ? singles : litters).Add(new Birth(e, events.Source[e], Parent(e), ParentSlot(e), events.ChildType[first], _slots.Child[first]));
        }

        (_singles, _litters, _childless) = ([.. singles], [.. litters], [.. childless]);
        (_survives, _linear, _jacobian, _turnover, _before) = (new(_n + 1), new(_slotCount + 1), new(_slotCount + 1), new(_n), new(widest));
    }

    public T* Survives => _survives.Pointer;

    public T* Jacobian => _jacobian.Pointer;

    /// <summary>The rate of all events of each type.</summary>
    public T* Turnover => _turnover.Pointer;

    /// <summary>The probability that some of <paramref name="count"/> independent lines survives, without a subtraction.</summary>
    public static T AnyOf(T survives, long count)
    {
        T any = T.Zero;
        for (; count > 0; count /= 2, survives = Either(survives, survives))
        {
            any = count % 2 == 1 ? Either(any, survives) : any;
        }

        return any;
    }

    public static T Either(T a, T b) => T.Fma(T.Of(1) - a, b, a);

    public void Load(AlignedArray<T> rates)
    {
        _rates = rates;
        _linear.Span.Clear();
        _turnover.Span.Clear();
        T* rate = rates.Pointer, linear = _linear.Pointer, turnover = Turnover;
        int[] source = _events.Source;
        for (int e = 0; e < source.Length; e++)
        {
            turnover[source[e]] += rate[e];
        }

        foreach (int e in _childless)
        {
            linear[ParentSlot(e)] += rate[e];
        }

        for (int i = 0; i < _n; i++)
        {
            linear[_slotCount - _n + i] -= turnover[i];
        }
    }

    /// <summary>Fills the Jacobian at the present s, and the rate at which each s would rise there.</summary>
    public void Linearize(T* residual)
    {
        T* s = Survives, linear = _linear.Pointer, jacobian = Jacobian, rates = _rates.Pointer;
        fixed (int* start = _events.Pattern.RowStart, column = _events.Pattern.Column)
        {
            for (nint i = 0, n = _n, diagonal = _slotCount - n; i < n; i++)
            {
                residual[i] = LaneLu<T>.Gather(linear[diagonal + i] * s[i], linear, column, s, start[i], start[i + 1]);
            }
        }

        for (nint k = 0, end = _slotCount; k < end; k++)
        {
            jacobian[k] = linear[k];
        }

        foreach (ref readonly Birth birth in _singles.AsSpan())
        {
            T rate = rates[birth.Event], parent = s[birth.Parent], child = s[birth.Child], parentDies = T.Of(1) - parent;
            residual[birth.Source] = T.Fma(rate, T.Fma(parentDies, child, parent), residual[birth.Source]);
            jacobian[birth.ParentSlot] = T.Fma(rate, T.Of(1) - child, jacobian[birth.ParentSlot]);
            jacobian[birth.ChildSlot] = T.Fma(rate, parentDies, jacobian[birth.ChildSlot]);
        }

        foreach (ref readonly Birth birth in _litters.AsSpan())
        {
            T rate = rates[birth.Event], litter = Litter(birth.Event), after = rate * (T.Of(1) - s[birth.Parent]);
            residual[birth.Source] = T.Fma(rate, Either(s[birth.Parent], litter), residual[birth.Source]);
            jacobian[birth.ParentSlot] = T.Fma(rate, T.Of(1) - litter, jacobian[birth.ParentSlot]);
            for (int first = _events.ChildStart[birth.Event], c = _events.ChildStart[birth.Event + 1] - 1; c >= first; c--)
            {
                T child = s[_events.ChildType[c]];
                after *= T.Of(1) - AnyOf(child, _events.ChildCount[c] - 1);
                jacobian[_slots.Child[c]] = T.Fma(after * T.Of(_events.ChildCount[c]), T.Of(1) - _before[c - first], jacobian[_slots.Child[c]]);
                after *= T.Of(1) - child;
            }
        }
    }

    /// <summary>Each event's derivative: the weight of its source times what the event adds to the probability of survival.</summary>
    public void Differentiate(T* weight, Span<T> gradient)
    {
        T* s = Survives;
        foreach (int e in _childless)
        {
            gradient[e] = weight[_events.Source[e]] * (s[Parent(e)] - s[_events.Source[e]]);
        }

        foreach (ref readonly Birth birth in _singles.AsSpan())
        {
            gradient[birth.Event] = weight[birth.Source] * T.Fma(T.Of(1) - s[birth.Parent], s[birth.Child], s[birth.Parent] - s[birth.Source]);
        }

        foreach (ref readonly Birth birth in _litters.AsSpan())
        {
            gradient[birth.Event] = weight[birth.Source] * T.Fma(T.Of(1) - s[birth.Parent], Litter(birth.Event), s[birth.Parent] - s[birth.Source]);
        }
    }

    /// <summary>The probability that some child's line survives. It leaves the same for those before each child.</summary>
    private T Litter(int e)
    {
        T any = T.Zero;
        for (int first = _events.ChildStart[e], c = first; c < _events.ChildStart[e + 1]; c++)
        {
            _before[c - first] = any;
            any = Either(any, AnyOf(Survives[_events.ChildType[c]], _events.ChildCount[c]));
        }

        return any;
    }

    private int Parent(int e) => _events.Target[e] == EventTable.Dead ? _n : _events.Target[e];

    private int ParentSlot(int e) => _events.Target[e] == EventTable.Dead ? _slotCount : _slots.Target[e];

    private readonly record struct Birth(int Event, int Source, int Parent, int ParentSlot, int Child, int ChildSlot);
}
