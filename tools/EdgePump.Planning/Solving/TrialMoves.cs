namespace EdgePump.Planning.Solving;

/// <summary>The random changes that the annealing tries. A nudge moves a start or a stop by up to an hour.</summary>
internal sealed class TrialMoves(ScheduleDraft draft, Random random, int longestNudge)
{
    private const double TogetherChance = 0.5;
    private const double MoreChance = 0.5;

    private readonly int _steps = draft.Pumps[0].IsOn.Length;

    /// <summary>One change, often with others that make up for its water, on the same group or on another.</summary>
    public void Propose()
    {
        int pump = random.Next(draft.Pumps.Length);
        if (random.NextDouble() < TogetherChance)
        {
            ChangeTogether(pump);
            if (random.Next(2) == 0)
            {
                return;
            }
        }

        (int first, int end, bool isOn) = Change(pump, random.Next(_steps));
        for (int more = 0; more < 3 && random.NextDouble() < MoreChance; more++)
        {
            int other = random.Next(draft.Pumps.Length);
            switch (random.Next(4))
            {
                case 0:
                    Extend(pump, random.Next(_steps), end - first, !isOn);
                    break;
                case 1:
                    Extend(other, random.Next(_steps), end - first, random.Next(2) == 0);
                    break;
                case 2:
                    draft.Paint(other, first, end, random.Next(2) == 0);
                    break;
                default:
                    Change(other, random.Next(_steps));
                    break;
            }
        }
    }

    // Groups that feed one place take over from each other, and such a handover only moves if they all do.
    private void ChangeTogether(int pump)
    {
        (int first, int end) = draft.Pumps[pump].Spell(random.Next(_steps));
        int length = 1 + random.Next(random.Next(2) == 0 ? 1 : 2 * longestNudge);
        (int model, int from) = random.Next(4) switch
        {
            0 => (first, first - length),
            1 => (end - 1, end),
            2 => (Math.Max(0, first - 1), first),
            _ => (Math.Min(_steps - 1, end), end - length),
        };
        int odd = random.Next(3 * draft.Partners[pump].Length);
        for (int place = 0; place < draft.Partners[pump].Length; place++)
        {
            int partner = draft.Partners[pump][place];
            draft.Paint(partner, from, from + length, draft.Pumps[partner].IsOn[model] ^ (place == odd));
        }
    }

    private (int First, int End, bool IsOn) Change(int pump, int step)
    {
        bool isOn = !draft.Pumps[pump].IsOn[step];
        int kind = random.Next(10);
        if (kind < 7)
        {
            return Extend(pump, step, 1 + random.Next(kind < 4 ? 1 : longestNudge), isOn);
        }

        (int first, int end) =
            kind == 7 ? draft.Pumps[pump].Spell(step) : (step, step + 1 + random.Next(3 * longestNudge));
        draft.Paint(pump, first, end, isOn);
        return (first, end, isOn);
    }

    // Lengthens a run or a rest next to a step, at one of its ends.
    private (int First, int End, bool IsOn) Extend(int pump, int step, int length, bool isOn)
    {
        (int first, int end) = draft.Pumps[pump].Spell(step);
        int outward = draft.Pumps[pump].IsOn[step] == isOn ? length : 0;
        int from = random.Next(2) == 0 ? first - outward : end - length + outward;
        draft.Paint(pump, from, from + length, isOn);
        return (from, from + length, isOn);
    }
}
