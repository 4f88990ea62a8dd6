using System;
using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    // What the service thread tells the scan: the time, other stations' values, and its own events and faults.
    internal sealed partial class Scanner
    {
        public void SetLocalMinutes(int minutes)
        {
            lock (_gate)
            {
                _controller.Values.LocalMinutes = minutes;
            }
        }

        public void SetRemoteEnd(double endM, long measuredUs)
        {
            lock (_gate)
            {
                _measurements.RemoteEnd.Set(endM, measuredUs);
            }
        }

        public void SetRemoteLevel(double levelM, long measuredUs)
        {
            lock (_gate)
            {
                _measurements.RemoteLevel.Set(levelM, measuredUs);
            }
        }

        public void HearNeighbour(int neighbour, double errorM, double z, double lateS)
        {
            lock (_gate)
            {
                _controller.Consensus.Hear(neighbour, errorM, z, lateS);
            }
        }

        /// <summary>Raises the alarm, or clears it when the cause is null.</summary>
        public void SetAlarm(Alarm alarm, string? cause)
        {
            lock (_gate)
            {
                _controller.Alarms.Set(alarm, cause != null, cause ?? "");
            }
        }

        public void ReportHardwareFault(string place, Exception fault)
        {
            lock (_gate)
            {
                _cabinet.Report(place, fault);
            }
        }

        /// <summary>Puts an event in the outbox, with the time of the last scan.</summary>
        public void AddEvent(JsonWriter body, bool isUrgent)
        {
            lock (_gate)
            {
                Outbox.Add(_events.NowUs, body, isUrgent);
            }
        }
    }
}
