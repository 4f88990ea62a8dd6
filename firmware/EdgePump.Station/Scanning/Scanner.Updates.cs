using System;
using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    // What the service thread passes to the scan, under its lock: the time, other stations' values, and its own events
    // and faults.
    internal sealed partial class Scanner
    {
        public void SetLocalMinutes(int minutes)
        {
            lock (_lock)
            {
                _controller.Values.LocalMinutes = minutes;
            }
        }

        public void SetRemoteEnd(double endM, long measuredUs)
        {
            lock (_lock)
            {
                _measurements.RemoteEnd.Set(endM, measuredUs);
            }
        }

        public void SetRemoteLevel(double levelM, long measuredUs)
        {
            lock (_lock)
            {
                _measurements.RemoteLevel.Set(levelM, measuredUs);
            }
        }

        public void SetNeighbourValues(int neighbour, double errorM, double z, double lateS)
        {
            lock (_lock)
            {
                _controller.Consensus.Hear(neighbour, errorM, z, lateS);
            }
        }

        /// <summary>Raises the alarm, or clears it when the cause is null.</summary>
        public void SetAlarm(Alarm alarm, string? cause)
        {
            lock (_lock)
            {
                _controller.Alarms.Set(alarm, cause != null, cause ?? "");
            }
        }

        public void ReportHardwareFault(string place, Exception fault)
        {
            lock (_lock)
            {
                _cabinet.Report(place, fault);
            }
        }

        /// <summary>Puts an event in the outbox, with the time of the last scan.</summary>
        public void AddEvent(JsonWriter body, bool isUrgent)
        {
            lock (_lock)
            {
                Outbox.Add(_events.NowUs, body, isUrgent);
            }
        }
    }
}
