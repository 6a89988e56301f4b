// SPDX-License-Identifier: GPL-2.0-only
/*
 * For the QEMU guests alone. Their root is 9p over virtio, which does not
 * survive a suspend, so its devices are exempted and the rest can be tested.
 */
#include <linux/module.h>
#include <linux/pci.h>

static int __init guest_disk_init(void)
{
	struct pci_dev *pci = NULL;

	while ((pci = pci_get_device(PCI_VENDOR_ID_REDHAT_QUMRANET, PCI_ANY_ID, pci)))
		dev_pm_syscore_device(&pci->dev, true);
	return 0;
}
module_init(guest_disk_init);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Keep a QEMU guest's root working across suspend");
MODULE_LICENSE("GPL");
