import { useAccount } from "../session/context.ts";
import { permitExport } from "../session/export.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { ProofForm } from "../ui/ProofForm.tsx";
import { exportCalendar } from "./mine.ts";
import type { Entry } from "./search.ts";

export function ExportList({ shown, onClose }: { shown: Entry[]; onClose: () => void }) {
  const account = useAccount();

  async function save({ password }: { password: string }): Promise<void> {
    await permitExport(account, password);
    await exportCalendar(shown);
    onClose();
  }

  return (
    <Dialog title="Export to a calendar" onClose={onClose}>
      <p>The file is not encrypted, and holds private activities too.</p>
      <ProofForm
        label="Account password"
        submit="Export"
        email={account.profile.email}
        onProof={save}
      />
    </Dialog>
  );
}
