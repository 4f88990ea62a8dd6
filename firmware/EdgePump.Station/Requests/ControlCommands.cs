using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Requests
{
    /// <summary>
    /// Parses and checks the arguments of the commands that act on the controller, and passes them to the scanner. Each
    /// method returns why the command was refused, or null.
    /// </summary>
    internal sealed class ControlCommands
    {
        private const int MaxPlanSteps = 192;
        private const double LongestPlanLeadS = 86400;

        private readonly Scanner _scanner;

        public ControlCommands(Scanner scanner) => _scanner = scanner;

        public string? SetStopped(bool isStopped)
        {
            _scanner.SetStopped(isStopped);
            return null;
        }

        public string? Abort()
        {
            _scanner.Abort();
            return null;
        }

        public string? Reset() => _scanner.Reset();

        public string? Force(JsonValue body)
        {
            bool isValve = body.Has("valve_pct");
            long pump = body.CountOf("pump");
            double pct = body.NumberOf(isValve ? "valve_pct" : "speed_pct", 0, 100);
            double forS = body.NumberOf("for_s", 0, 600);
            bool isTargetWrong = isValve ? body.Has("pump") : pump < 1 || pump > ProcessValues.MaxPumps;
            if (double.IsNaN(pct + forS) || isTargetWrong)
            {
                return "force needs for_s up to 600, and either pump (1 to 4) with speed_pct, or valve_pct (0 to 100)";
            }

            return isValve ? _scanner.ForceValve(pct, forS) : _scanner.ForcePump((int)pump - 1, pct, forS);
        }

        public string? StepTest(JsonValue body)
        {
            string defaultLoop = _scanner.HasEndPressure() ? "end" : "discharge";
            string? loop = body.Has("loop") ? body.TextOf("loop") : defaultLoop;
            var request = new StepTestRequest
            {
                WatchesEnd = loop == "end",
                StepPct = body.NumberOf("step_pct", -15, 15),
                DurationS = body.NumberOf("duration_s", 10, 1800),
                BaselineS = body.Has("baseline_s") ? body.NumberOf("baseline_s", 1, 600) : 30,
                MaxDeviationM = body.Has("max_deviation_m") ? body.NumberOf("max_deviation_m", 0.5, 20) : 10,
            };
            if (loop is not ("end" or "discharge"))
            {
                return "loop must be end or discharge";
            }

            return Validate(request) ?? _scanner.BeginStepTest(request);
        }

        public string? Trim(JsonValue body)
        {
            double offsetM = body.NumberOf("offset_m", -100, 100);
            double forS = body.NumberOf("for_s", 0, 3600);
            if (double.IsNaN(offsetM + forS))
            {
                return "trim needs offset_m, and for_s up to 3600";
            }

            return _scanner.Trim(offsetM, forS);
        }

        public string? Plan(JsonValue body, long utcMs)
        {
            long startMs = body.CountOf("start_t_ms");
            double stepS = body.NumberOf("step_s", 60, 3600);
            double elapsedS = (utcMs - startMs) / 1000.0;
            byte[]? pumps = ReadCounts(body.Member("pumps"));
            if (pumps == null || startMs < 0 || double.IsNaN(stepS) || elapsedS < -LongestPlanLeadS)
            {
                return "plan needs start_t_ms at most a day ahead, step_s from 60 to 3600, and pumps: "
                    + "1 to 192 counts from 0 to 4";
            }

            return _scanner.FollowPlan(pumps, stepS, elapsedS);
        }

        // A number that is missing or out of its range has been read as NaN.
        private static string? Validate(StepTestRequest request)
        {
            if (double.IsNaN(request.StepPct) || Numeric.Abs(request.StepPct) < 1)
            {
                return "step_pct must be from 1 to 15, of either sign";
            }

            if (double.IsNaN(request.DurationS))
            {
                return "duration_s must be from 10 to 1800";
            }

            if (double.IsNaN(request.BaselineS))
            {
                return "baseline_s must be from 1 to 600";
            }

            return double.IsNaN(request.MaxDeviationM) ? "max_deviation_m must be from 0.5 to 20" : null;
        }

        private static byte[]? ReadCounts(JsonValue? list)
        {
            var counts = new byte[MaxPlanSteps];
            int length = 0;
            for (JsonValue? item = list is { Kind: JsonKind.List } ? list.First : null; item != null; item = item.Next)
            {
                if (length == MaxPlanSteps || item.Kind != JsonKind.Number
                    || item.Number < 0 || item.Number > ProcessValues.MaxPumps || (int)item.Number != item.Number)
                {
                    return null;
                }

                counts[length] = (byte)item.Number;
                length++;
            }

            if (length == 0)
            {
                return null;
            }

            var exact = new byte[length];
            System.Array.Copy(counts, exact, length);
            return exact;
        }
    }
}
