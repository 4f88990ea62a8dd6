using Mono.Cecil;
using Mono.Cecil.Cil;

namespace EdgePump.Architecture.Tests.Portability;

/// <summary>
/// nanoCLR runs every static initialiser at start-up, not on first use. One that reaches, through any chain of calls, a
/// static field that another class initialises may find it still empty.
/// </summary>
internal sealed class InitialiserGraph(List<TypeDefinition> types)
{
    private readonly HashSet<string> _initialised =
        [.. types.Where(type => Initialiser(type) is not null).Select(type => type.FullName)];
    private readonly ILookup<string, MethodDefinition> _methodsByName =
        types.SelectMany(type => type.Methods).Where(method => method.HasBody).ToLookup(ShortName);

    public IEnumerable<Finding> Check(TypeDefinition type) =>
        from method in Reachable(Initialiser(type))
        from instruction in method.Body.Instructions
        where instruction.OpCode.Code is Code.Ldsfld or Code.Ldsflda or Code.Stsfld
        let field = (FieldReference)instruction.Operand
        where field.DeclaringType.FullName != type.FullName && _initialised.Contains(field.DeclaringType.FullName)
        select new Finding(Fault.InitialiserOrder, type.Name, $"{field.DeclaringType.Name}.{field.Name}");

    private static MethodDefinition? Initialiser(TypeDefinition type) =>
        type.Methods.FirstOrDefault(method => method.Name == ".cctor");

    // An explicit implementation is named after its interface.
    private static string ShortName(MethodReference method) => method.Name[(method.Name.LastIndexOf('.') + 1)..];

    private HashSet<MethodDefinition> Reachable(MethodDefinition? start)
    {
        HashSet<MethodDefinition> seen = [];
        Stack<MethodDefinition> pending = new(start is null ? [] : [start]);
        while (pending.TryPop(out MethodDefinition? method))
        {
            if (seen.Add(method))
            {
                method.Body.Instructions.SelectMany(Callees).ToList().ForEach(pending.Push);
            }
        }

        return seen;
    }

    /// <summary>A virtual call may arrive at any virtual method of that name.</summary>
    private IEnumerable<MethodDefinition> Callees(Instruction instruction) =>
        instruction.Operand is MethodReference called
            ? _methodsByName[ShortName(called)]
                .Where(method =>
                    method.FullName == called.FullName
                    || (instruction.OpCode.Code is Code.Callvirt or Code.Ldvirtftn && method.IsVirtual))
            : [];
}
