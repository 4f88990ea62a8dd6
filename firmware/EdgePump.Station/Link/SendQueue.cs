using System.Collections;

namespace EdgePump.Station.Link
{
    internal enum LinkRequestKind
    {
        Publish,
        Subscribe,
        Unsubscribe,
    }

    /// <summary>One call to the MQTT client, waiting for the link's thread.</summary>
    internal sealed class LinkRequest
    {
        public LinkRequest(LinkRequestKind kind, string topic, byte[]? payload = null, int qos = 0, bool retain = false)
        {
            Kind = kind;
            Topic = topic;
            Payload = payload;
            Qos = qos;
            Retain = retain;
        }

        public LinkRequestKind Kind { get; }

        public string Topic { get; }

        public byte[]? Payload { get; }

        public int Bytes => Payload == null ? 0 : Payload.Length;

        public int Qos { get; }

        public bool Retain { get; }
    }

    /// <summary>
    /// The requests that wait for the link's thread, in order, within limits on their number and size.
    /// </summary>
    internal sealed class SendQueue
    {
        public const int MessageLimit = 32;
        public const int ByteLimit = 8192;

        private readonly ArrayList _requests = new();
        private int _bytes;

        /// <summary>
        /// The message that crosses the byte limit is still taken, so that one of any size gets through.
        /// </summary>
        public bool TryAdd(LinkRequest request)
        {
            lock (_requests)
            {
                if (request.Payload != null && (_requests.Count >= MessageLimit || _bytes >= ByteLimit))
                {
                    return false;
                }

                _requests.Add(request);
                _bytes += request.Bytes;
                return true;
            }
        }

        public LinkRequest? Take()
        {
            lock (_requests)
            {
                if (_requests.Count == 0)
                {
                    return null;
                }

                var request = (LinkRequest)_requests[0];
                _requests.RemoveAt(0);
                _bytes -= request.Bytes;
                return request;
            }
        }

        public void Clear()
        {
            lock (_requests)
            {
                _requests.Clear();
                _bytes = 0;
            }
        }
    }
}
