[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("EdgePump.Station.Tests")]
