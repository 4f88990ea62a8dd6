namespace EdgePump.Planning.Solving;

/// <summary>
/// The neighbourhood of the simulated annealing: the random changes that it tries on a pump schedule.
/// </summary>
/// <remarks>
/// A period is an unbroken run or rest of one pump group. The basic moves shift a period's start or end, invert a whole
/// period, or insert a new one. Such a move alone changes the volume that is pumped, and so usually upsets a level. It
/// is therefore often combined with further changes that can make up for its water. Another move shifts a switching
/// time for all the groups that feed one place.
/// </remarks>
/// <param name="maxShiftSteps">How far a basic move shifts a start or a stop at most, which is about an hour.</param>
internal sealed class NeighbourhoodMoves(CandidateSchedule schedule, Random random, int maxShiftSteps)
{
    private const double ParallelShiftProbability = 0.5;
    private const double FurtherChangeProbability = 0.5;
    private const int MaxFurtherChanges = 3;

    private readonly int _stepCount = schedule.Pumps[0].IsOn.Length;

    /// <summary>Changes the schedule. The caller then evaluates the move, and accepts or undoes it.</summary>
    public void MakeRandomMove()
    {
        int pump = RandomPump();
        if (random.NextDouble() < ParallelShiftProbability)
        {
            ShiftParallelPumps(pump);
            if (TossCoin())
            {
                return;
            }
        }

        Change change = MakeBasicMove(pump);
        for (int count = 0; count < MaxFurtherChanges && random.NextDouble() < FurtherChangeProbability; count++)
        {
            MakeFurtherChange(pump, change);
        }
    }

    /// <summary>Gives a pump the opposite of its state at a random step, in or near that step's period.</summary>
    private Change MakeBasicMove(int pump)
    {
        int step = RandomStep();
        bool isOn = !schedule.Pumps[pump].IsOn[step];

        // Of ten moves, four shift by one step, three shift further, one inverts the period and two insert a new one.
        switch (random.Next(10))
        {
            case < 4:
                return ShiftSwitchingTime(pump, step, RandomLength(1), isOn);
            case < 7:
                return ShiftSwitchingTime(pump, step, RandomLength(maxShiftSteps), isOn);
            case 7:
                (int first, int end) = schedule.Pumps[pump].PeriodAround(step);
                return Set(pump, first, end - first, isOn);
            default:
                return Set(pump, step, RandomLength(3 * maxShiftSteps), isOn);
        }
    }

    /// <summary>Makes one of four equally likely changes that may offset an earlier one.</summary>
    private void MakeFurtherChange(int pump, Change earlier)
    {
        int other = RandomPump();
        switch (random.Next(4))
        {
            case 0:
                // The same pump makes up for the water at another time.
                ShiftSwitchingTime(pump, RandomStep(), earlier.Length, !earlier.IsOn);
                break;
            case 1:
                // Any pump changes by as many steps, at any time.
                ShiftSwitchingTime(other, RandomStep(), earlier.Length, isOn: TossCoin());
                break;
            case 2:
                // Any pump changes in the same steps.
                Set(other, earlier.First, earlier.Length, isOn: TossCoin());
                break;
            default:
                MakeBasicMove(other);
                break;
        }
    }

    /// <summary>
    /// Pumps that feed one place take over from each other, and such a handover can only move if they all do. So at one
    /// end of a random period, each of them has its state in one step copied into the steps beside it.
    /// </summary>
    private void ShiftParallelPumps(int pump)
    {
        (int first, int end) = schedule.Pumps[pump].PeriodAround(RandomStep());
        int length = RandomLength(TossCoin() ? 1 : 2 * maxShiftSteps);

        // In this order, the period starts earlier, ends later, starts later or ends earlier.
        (int copiedStep, int firstChanged) = random.Next(4) switch
        {
            0 => (first, first - length),
            1 => (end - 1, end),
            2 => (Math.Max(0, first - 1), first),
            _ => (Math.Min(_stepCount - 1, end), end - length),
        };

        // One time in three, one of the pumps gets the opposite state instead.
        int[] parallelPumps = schedule.ParallelPumps[pump];
        int inverted = random.Next(3 * parallelPumps.Length);
        for (int index = 0; index < parallelPumps.Length; index++)
        {
            bool copiedState = schedule.Pumps[parallelPumps[index]].IsOn[copiedStep];
            Set(parallelPumps[index], firstChanged, length, isOn: index == inverted ? !copiedState : copiedState);
        }
    }

    /// <summary>
    /// Shifts either end of the period around a step, so that the pump is in the given state for more steps. A period
    /// in that state grows, and one in the other state shrinks.
    /// </summary>
    private Change ShiftSwitchingTime(int pump, int step, int length, bool isOn)
    {
        (int first, int end) = schedule.Pumps[pump].PeriodAround(step);
        int outward = schedule.Pumps[pump].IsOn[step] == isOn ? length : 0;
        bool shiftsStart = TossCoin();
        return Set(pump, shiftsStart ? first - outward : end - length + outward, length, isOn);
    }

    private Change Set(int pump, int first, int length, bool isOn)
    {
        schedule.SetSteps(pump, first, first + length, isOn);
        return new Change(first, length, isOn);
    }

    private int RandomPump() => random.Next(schedule.Pumps.Length);

    private int RandomStep() => random.Next(_stepCount);

    private int RandomLength(int maxSteps) => 1 + random.Next(maxSteps);

    private bool TossCoin() => random.Next(2) == 0;

    /// <summary>The steps that a move has set, and the state that it gave them.</summary>
    private readonly record struct Change(int First, int Length, bool IsOn);
}
