namespace EdgePump.Board.Wiring
{
    /// <summary>
    /// Which pin serves each terminal. An input is low while its contact is closed; an output is high to close its
    /// relay.
    /// </summary>
    public sealed class PinMap
    {
        /// <summary>The three arrays have one pin for each pump that the board can run by contacts.</summary>
        public PinMap(int[] run, int[] running, int[] healthy)
        {
            Run = run;
            Running = running;
            Healthy = healthy;
        }

        /// <summary>The outputs to the run relays.</summary>
        public int[] Run { get; }

        /// <summary>The inputs from the drives' running contacts.</summary>
        public int[] Running { get; }

        /// <summary>Closed while the drive has no fault, so that a broken wire counts as one.</summary>
        public int[] Healthy { get; }

        /// <summary>The selector's Auto contact.</summary>
        public int Auto { get; set; }

        /// <summary>The selector's Hand contact.</summary>
        public int Hand { get; set; }

        /// <summary>The commissioning key switch.</summary>
        public int Key { get; set; }

        /// <summary>Closed while the pumps have water, so that a broken wire stops them.</summary>
        public int Water { get; set; }

        public int Reset { get; set; }

        /// <summary>High while there is no alarm, so that a dead board raises one.</summary>
        public int NoAlarm { get; set; }

        /// <summary>Toggled in every scan, for the external watchdog.</summary>
        public int Watchdog { get; set; }
    }
}
